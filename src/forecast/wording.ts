// The words and figures that a forecast's text and its report share.
import { counted } from '../data/cells/wording.js';
import { formatCount, formatNumber } from '../support/format.js';
import type { CountForecast } from './counts.js';
import type { Zone } from './forecast.js';

export const COUNT_HEADER = ['median', '90% interval', '95% interval', 'mean', 'at least one'];

export function countText(count: number): string {
  return count === Infinity ? 'an explosion' : formatCount(count);
}

export function eventsText(count: number): string {
  return count === Infinity ? 'an explosion of events' : counted(count, 'event');
}

export function countCells(count: CountForecast): string[] {
  const { median, q5, q95, q2_5, q97_5, mean, chance } = count;
  return [
    countText(median),
    `${countText(q5)} to ${countText(q95)}`,
    `${countText(q2_5)} to ${countText(q97_5)}`,
    formatNumber(mean, 3),
    chanceText(chance),
  ];
}

/** No simulation shows that something is sure or impossible. */
export function chanceText(chance: number): string {
  if (chance < 0.01) return '<1%';
  return chance > 0.99 ? '>99%' : `${Math.round(100 * chance)}%`;
}

export function zoneName(zone: Zone): string {
  if ('region' in zone)
    return zone.name === zone.region ? zone.name : `${zone.name} (${zone.region})`;
  const { x, y, longitude, latitude } = zone;
  return longitude === undefined
    ? `x ${formatNumber(x)}, y ${formatNumber(y)}`
    : `lon ${formatNumber(longitude, 5)}, lat ${formatNumber(latitude!)}`;
}

/** Their indices, by their mean count. */
export function busiestZones(counts: readonly CountForecast[], most: number): number[] {
  return [...counts.keys()].sort((a, b) => counts[b].mean - counts[a].mean).slice(0, most);
}
