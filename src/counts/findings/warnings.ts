// What counts cannot tell, and where their likelihood is known to be off.
import { delayQuantile } from '../../model/laws/delay.js';
import { GAUSSIAN } from '../../model/laws/distance.js';
import type { Values } from '../../model/parameters.js';
import { DELAYS, DISTANCES } from '../../model/trigger/table.js';
import type { RunRecord } from '../../run/record.js';
import { formatNumber, formatPercent } from '../../support/format.js';
import type { CountPlan } from '../model/effects.js';

// These thresholds are on the estimates, and come from the study in bench/counts-recovery.js.
/** In sides of a region. A true sigma_x of a third comes out at about the first. */
const DISTANCE = { unresolved: 0.3, biased: 0.45 };
/** The median delay, in periods. */
const UNRESOLVED_DELAY = 0.25;
const MOST_REGION_ERROR = 0.1;
const MOST_UNREACHED = 0.01;

const UNTOLD_DISTANCE = 'sigma_x cannot be told from these counts';

const brief = (value: number) => formatNumber(value, 3);

export function warnsOfUntoldDistance(warnings: readonly string[]): boolean {
  return warnings.some((text) => text.startsWith(UNTOLD_DISTANCE));
}

export function warnOfCounts(
  { input, settings, units }: RunRecord,
  values: Values,
  { regionError = 0, unreached = 0 }: Pick<CountPlan, 'regionError'> & { unreached?: number },
): string[] {
  const { side, period, links } = input.grid!;
  const { fix = {} } = settings;
  const [distance, law] = [DISTANCES[settings.distance], DELAYS[settings.delay]];
  const delay = law.at(values);
  // Under a heavy tail sigma_x is only the core's size, so the Gaussian of the same median stands in.
  const stretch = distance.hasTail
    ? distance.medianRadius(values) / GAUSSIAN.medianRadius(values)
    : 1;
  const sides = (stretch * values.sigma_x) / side;
  const ofRegion = `a typical region's side of ${brief(side)} ${units.space}`;
  const warnings: string[] = [];
  const isOnMap = !links && !('sigma_x' in fix);
  if (isOnMap && sides < DISTANCE.unresolved) {
    warnings.push(
      `${UNTOLD_DISTANCE}: the distance is under a third of ${ofRegion}. ` +
        'It says only how many offspring cross a border, and comes out too short. Do not quote it. ' +
        `The delay ${law.span} then comes out about 5% too long.`,
    );
  } else if (isOnMap && sides < DISTANCE.biased) {
    warnings.push(
      `The distance is under half of ${ofRegion}. sigma_x then comes out about 10% too short, ` +
        `and the delay ${law.span} 5% too long, and their intervals do not allow for that.`,
    );
  }
  if (!(law.span in fix) && delayQuantile(delay, 0.5) < UNRESOLVED_DELAY * period) {
    warnings.push(
      `The delay is short beside a period of ${brief(period)} ${units.time}, so the counts say little ` +
        `of it, and xi0 and rate depend on it. Give what is known with --fix ${law.span}=….`,
    );
  }
  if ('delay_sd' in values && !('delay_sd' in fix) && values.sigma_t < period) {
    warnings.push(
      'The mean delay is shorter than a period. In simulations delay_sd then came out about a fifth ' +
        'too large, and sigma_t a tenth too small.',
    );
  }
  if (!('xi0' in fix)) {
    warnings.push(
      'Counts give intervals for xi0 and rate that are somewhat too narrow: on simulated outbreaks ' +
        'they contained the truth about four times in five, with xi0 off by up to 3% and rate by up to 4%.',
    );
  }
  if (regionError > MOST_REGION_ERROR) {
    warnings.push(
      'The effects by region follow the other parameters only roughly, so the intervals may be ' +
        `about ${formatPercent(regionError)} too narrow.`,
    );
  }
  if (unreached > MOST_UNREACHED) {
    warnings.push(
      `The law of the distance puts ${formatPercent(unreached)} of the offspring beyond the nearest ` +
        'few hundred regions, where it is cut off. The effect "mixing" stands for those.',
    );
  }
  return warnings;
}
