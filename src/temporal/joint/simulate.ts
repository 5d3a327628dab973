// Possible futures of all the series, which share each run's common curve.
import { drawNegativeBinomial } from '../../math/negative-binomial.js';
import type { Random } from '../../math/random.js';
import { MOST_CASES } from '../fit/counts/filter.js';
import { dayShares } from './days.js';
import type { JointModel } from './estimate.js';
import { commonRow, followCommon, followOwn, OWN_ROW } from './filters.js';
import type { Panel } from './panel.js';
import type { Dynamics } from './trend.js';

interface Simulation {
  /** The series' own periods ahead. */
  steps: number;
  runs: number;
  finalCounts: boolean;
  random: Random;
}

/** The sets of parameters among which the runs are shared. */
const DRAWS = 20;
/** Some weeks are wilder than others: the standard deviation of the logarithm of a run's scale. */
const SCALE_SPREAD = 0.3;
/** The chance that the latest counts will be revised upwards, and the mean rise of their logarithm. */
const REVISION = { chance: 0.3, mean: 0.15 };
/** A fit to few years flattens their shape, and forecasts did better with its prior this much wider. */
const TRUST_IN_SEASONS = 2;
const LEAST_MEAN = 1e-9;

/**
 * Past waves show how high one gets before it turns, but the next may not keep to that. So the
 * draws keep between none and all of the depletion that was fitted.
 */
function doubtDepletion<Parameters extends Dynamics>(draw: Parameters, index: number): Parameters {
  const share = (index + 0.5) / DRAWS;
  return { ...draw, depletion: share * draw.depletion, exhaustion: share * draw.exhaustion };
}

/** Yields each series' runs in turn. A run is the counts of the steps ahead. */
export async function* simulateJointly(panel: Panel, model: JointModel, simulation: Simulation) {
  const { steps, runs, finalCounts, random } = simulation;
  const { period, frame } = panel;
  const { length } = panel.common;
  const block = period / frame.period;
  const periods = Math.ceil(steps / block);
  const rows = Array.from({ length: length + periods }, (_, t) =>
    commonRow(t * period, model.harmonics),
  );
  const commons = (await model.common.draw(DRAWS, random))
    .map(doubtDepletion)
    .map((draw) => ({ ...draw, seasons: TRUST_IN_SEASONS * draw.seasons }))
    .map((draw) => followCommon(panel, rows, draw).trend.simulator(rows.slice(length), random));
  const futures = Array.from({ length: runs }, (_, run) => {
    const scale = Math.exp(SCALE_SPREAD * random.normal());
    const isRevised = !finalCounts && random.uniform() < REVISION.chance;
    const revision = isRevised ? REVISION.mean * random.exponential() : 0;
    return { scale, common: commons[run % DRAWS](scale, revision) };
  });

  const ownDraws = (await model.own.draw(DRAWS, random)).map(doubtDepletion);
  const ownRows = new Array<number[]>(periods).fill(OWN_ROW);
  for (const member of panel.members) {
    const owns = ownDraws.map((draw) => {
      const { trend, volatility } = followOwn(panel, member, draw);
      return { ...draw, volatility, simulate: trend.simulator(ownRows, random) };
    });
    const sharesOf = block > 1 ? dayShares(member.series.counts, random) : () => [1];
    const latest = Math.log((member.counts.findLast(Number.isFinite) ?? 0) + 0.5);
    yield futures.map(({ scale, common }, run) => {
      const { volatility, simulate, clustering } = owns[run % DRAWS];
      const logs = simulate(scale * volatility).map((own, t) =>
        Math.min(Math.log(MOST_CASES), Math.log(member.size) + common[t] + own),
      );
      const counts = logs.flatMap((log, t) =>
        sharesOf(Math.max(-1, Math.min(1, log - (logs[t - 1] ?? latest)))).map((share) => {
          const expected = share * Math.exp(log) + LEAST_MEAN;
          return drawNegativeBinomial(random, expected, expected * (1 + clustering));
        }),
      );
      return counts.slice(0, steps);
    });
  }
}
