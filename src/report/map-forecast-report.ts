// The report of a forecast in space and time.
import { MS_PER_DAY } from '../data/time/dates.js';
import { counted } from '../data/cells/wording.js';
import { outlinesOf } from '../findings/space-residuals.js';
import type { CountForecast } from '../forecast/counts.js';
import type { MapForecast } from '../forecast/forecast.js';
import type { MapSettings } from '../forecast/options.js';
import { dayWord } from '../forecast/remarks.js';
import * as words from '../forecast/wording.js';
import { formatCount } from '../support/format.js';
import { sum } from '../math/vectors.js';
import { band, colourOf, COLOURS, dots, line, type Axis } from './chart.js';
import { areaMap } from './map.js';
import type { Figure, Finding, Report, Section, PageTable } from './page.js';
import { amount, percent, plain } from './phrases.js';
import type { Origin as WholeOrigin } from '../forecast/origin-types.js';

type Origin = Pick<
  WholeOrigin,
  'units' | 'timeOrigin' | 'projection' | 'start' | 'choice' | 'sampledShare' | 'past'
>;

interface Shown {
  forecast: MapForecast;
  origin: Origin;
  settings: MapSettings;
}

const SHADES = ['#eef2f6', '#cfe3f2', '#a6cde8', '#5ba3d4', '#1f6fb0', '#0b3563'];
const CHANCE_LIMITS = [0.05, 0.25, 0.5, 0.75, 0.95];
const MOST_MAPPED = 5000;
const MOST_LISTED = 15;
const LEAST_PERIODS_OF_PAST = 21;

export function mapForecastReport(
  forecast: MapForecast,
  origin: Origin,
  settings: MapSettings,
): Report {
  const shown = { forecast, origin, settings };
  const { start, end, days, runs, seed, scenarios, zones, notes, warnings } = forecast;
  const [{ total, by_zone }] = scenarios;
  const kind = settings.zones.kind === 'regions' ? 'region' : 'cell';
  const hasMap = settings.zones.kind === 'cells' || settings.zones.polygons[0].length > 0;
  const span = counted(days, dayWord(origin).slice(0, -1));
  const busiest = words.busiestZones(by_zone, MOST_LISTED);
  const inSpace: Section = {
    title: `By ${kind}`,
    text: `The busiest ${kind}s, if nothing changes. The last column is the chance of any event.`,
    table: tableOf(
      kind,
      busiest.map((k) => [words.zoneName(zones[k]), by_zone[k]]),
    ),
    figures: hasMap
      ? [zoneMap(shown, 'The chance of at least one event', 'chance', CHANCE_LIMITS)]
      : [],
  };
  const inTime: Section = {
    title: 'In all',
    table: tableOf(
      'scenario',
      scenarios.map((scenario) => [scenario.name, scenario.total]),
    ),
    layout: 'full',
    figures: [fan(shown)],
  };
  const { model, background, delay, distance } = origin.choice;
  const method: Section = {
    title: 'Model and method',
    facts: [
      [
        'Model',
        `${model}, with the ${background} background, ${delay} delay and ${distance} distance.`,
      ],
      [
        'Simulation',
        `${formatCount(runs)} catalogues, each from a draw of the posterior; seed ${seed}.`,
      ],
      ['Assumptions', ['The fitted model holds, alike in all places.', ...notes]],
    ],
  };
  return {
    kind: 'Forecast in space and time',
    headline: `About ${words.eventsText(Number(total.median.toPrecision(3)))} in the next ${span}`,
    lead: `From ${start} up to ${end}, if nothing changes. The run's events go on to trigger others, beside new background events.`,
    findings: findingsOf(forecast, kind, busiest[0]),
    warnings,
    figure: hasMap
      ? zoneMap(shown, `Expected events in each ${kind}`, 'mean', meanLimits(by_zone))
      : undefined,
    sections: [inTime, inSpace, method],
  };
}

function findingsOf({ scenarios, zones }: MapForecast, kind: string, busiest: number): Finding[] {
  const [{ total, by_zone }] = scenarios;
  const finding = ({ median, q5, q95, mean, chance }: CountForecast, where: string) => ({
    value: median > 0 ? words.eventsText(median) : words.chanceText(chance),
    meaning: median > 0 ? `${where}, as a median` : `is the chance of any event ${where}`,
    detail: `The 90% interval is ${words.countText(q5)} to ${words.countText(q95)}, and the mean ${amount(mean)}.`,
  });
  return [
    finding(total, 'in all'),
    finding(by_zone[busiest], `in the busiest ${kind}, ${words.zoneName(zones[busiest])}`),
    {
      value: counted(by_zone.filter(({ chance }) => chance > 0.5).length, kind),
      meaning: 'will more likely than not have an event',
      detail: `The map has ${formatCount(zones.length)}.`,
    },
  ];
}

function tableOf(corner: string, rows: [string, CountForecast][]): PageTable {
  return {
    header: [corner, ...words.COUNT_HEADER],
    rows: rows.map(([name, count]) => [name, ...words.countCells(count)]),
    textColumns: 1,
  };
}

/** Round numbers below the greatest mean, by steps of about 3, or of 10 if those miss most zones. */
function meanLimits(counts: readonly CountForecast[]): number[] {
  const means = counts.map(({ mean }) => mean).filter((mean) => mean > 0);
  means.sort((a, b) => a - b);
  const [typical = 1, greatest = 1] = [means[means.length >> 1], means.at(-1)];
  const stride = greatest > 100 * typical ? 2 : 1;
  const top = stride * Math.floor((2 * Math.log10(greatest) - 0.1) / stride);
  return [4, 3, 2, 1, 0].map((below) => {
    const halves = top - stride * below;
    return Number(`${halves % 2 === 0 ? 1 : 3}e${Math.floor(halves / 2)}`);
  });
}

function zoneMap(shown: Shown, title: string, key: 'mean' | 'chance', limits: number[]): Figure {
  const { forecast, origin, settings } = shown;
  const [{ by_zone }] = forecast.scenarios;
  const mapped = words.busiestZones(by_zone, MOST_MAPPED);
  const outlines = outlinesOf(settings.zones, mapped);
  const text = limits.map((limit) => (key === 'mean' ? plain(limit) : percent(limit)));
  const shadeOf = (zone: number) => limits.filter((limit) => by_zone[zone][key] >= limit).length;
  const labelOf = (k: number) => {
    if (k === 0) return `under ${text[0]}`;
    return k === limits.length ? `${text[k - 1]} or more` : `${text[k - 1]} to ${text[k]}`;
  };
  const groups = SHADES.map((colour, k) => ({
    colour,
    label: labelOf(k),
    areas: outlines.filter((_, i) => shadeOf(mapped[i]) === k),
  }));
  return {
    title,
    chart: areaMap(groups, origin.units.space, origin.projection),
    note:
      mapped.length < by_zone.length
        ? `Only the busiest ${formatCount(MOST_MAPPED)} are drawn.`
        : undefined,
  };
}

function fan({ forecast, origin, settings }: Shown): Figure {
  const { days, day, periodDays } = settings;
  const { timeOrigin, units, sampledShare, past, start } = origin;
  const axis: Axis = timeOrigin ? { title: '', kind: 'date' } : { title: `Time (${units.time})` };
  const at = (period: number) => {
    const time = start + period * periodDays * day;
    return timeOrigin ? Date.parse(timeOrigin) + time * MS_PER_DAY : time;
  };
  // A last week that is cut short would look like a fall.
  const whole = Math.max(1, Math.floor(days / periodDays));
  const x = Array.from({ length: whole }, (_, k) => at(k));
  const shownPast = Math.max(LEAST_PERIODS_OF_PAST, 2 * whole);
  const length = days < periodDays ? 0 : Math.min(shownPast, Math.floor(past.length / periodDays));
  const before = Array.from({ length }, (_, k) => k - length);
  const observed = before.map((k) => {
    const first = past.length + k * periodDays;
    return sum(past.slice(first, first + periodDays)) / sampledShare;
  });
  const layers = forecast.scenarios.flatMap(({ name, by_period }, k) => {
    const column = (key: keyof CountForecast) => by_period.slice(0, whole).map((own) => own[key]);
    const colour = colourOf(k);
    return [
      band(x, column('q5'), column('q95'), { colour, opacity: 0.15 }),
      line(x, column('median'), { colour, label: name }),
    ];
  });
  const label = sampledShare < 1 ? 'Observed, from the sample' : 'Observed';
  const period =
    periodDays === 1 ? dayWord(origin).slice(0, -1) : `${periodDays} ${dayWord(origin)}`;
  return {
    title: 'New events: medians and 90% intervals',
    chart: {
      x: axis,
      y: { title: `Events per ${period}` },
      layers: [dots(before.map(at), observed, { colour: COLOURS.ink, label }), ...layers],
    },
  };
}
