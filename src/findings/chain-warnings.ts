// Whether the chains are long enough, and agree: on the parameters, and on R(t) at its knots.
import { counted } from '../data/cells/wording.js';
import { formatCount } from '../support/format.js';
import { bulkEss, LEAST_DRAWS, MOST_RHAT, rhat, tailEss } from '../inference/diagnostics.js';
import { REPRODUCTION_PREFIX } from '../model/trigger/reproduction.js';
import { columnOf } from '../run/chain-store.js';
import type { Run } from '../run/mcmc.js';
import { monitoredColumns } from '../run/plan.js';
import type { Summary } from './summary-types.js';

const LEAST_ESS = 400;
const MOST_SHARE_OF_DIVERGENCES = 0.01;

interface Diagnosed {
  name: string;
  rhat: number;
  /** The lesser of the bulk's and the tail's. */
  ess: number;
  isStuck: boolean;
}

type ChainCheck = (columns: Diagnosed[], summary: Summary, run: Run) => string | false;

export function warnIfUnfinished({ record }: Run, { chains, draws, residuals }: Summary) {
  const { settings } = record;
  return (
    (chains < settings.chains || (settings.ess ? !residuals : draws < settings.draws)) &&
    `The run is unfinished: this covers ${formatCount(draws)} draws from ${chains} of ` +
      `${settings.chains} chains. Continue it with --resume.`
  );
}

export function warnOfChains(run: Run, summary: Summary): string[] {
  const names = monitoredColumns(run.plan, run.record.settings);
  const columns = names.map((name) => diagnose(name, run, summary));
  return [stuckChains, highRhat, lowEss, divergences]
    .map((check) => check(columns, summary, run))
    .filter((text) => text !== false);
}

function diagnose(name: string, { chains }: Run, { parameters }: Summary): Diagnosed {
  const draws = columnOf(chains, name);
  const found =
    name in parameters
      ? [parameters[name].rhat, parameters[name].ess_bulk, parameters[name].ess_tail]
      : [rhat(draws), bulkEss(draws), tailEss(draws)];
  const [ratio = 1, bulk, tail] = found.map((value) =>
    Number.isFinite(value) ? value! : undefined,
  );
  const ess = Math.min(bulk ?? Infinity, tail ?? Infinity);
  return { name, rhat: ratio, ess, isStuck: bulk === undefined };
}

const stuckChains: ChainCheck = (columns, { draws }) => {
  if (draws < LEAST_DRAWS) {
    return `R-hat and ESS need ${LEAST_DRAWS} draws from each chain. Raise --draws.`;
  }
  const stuck = listNames(columns.filter(({ isStuck }) => isStuck));
  return (
    stuck !== '' &&
    `A chain is stuck: ${stuck} did not move for half of it. Do not use these draws. ` +
      'Run again with --sampler nuts and a longer --warmup.'
  );
};

const highRhat: ChainCheck = (columns, { sampler }) => {
  const high = columns.filter(({ rhat }) => rhat > MOST_RHAT);
  const other = sampler.name === 'metropolis' ? 'auto' : 'nuts';
  const advice = sampler.name === other ? '' : `, or try --sampler ${other}`;
  return (
    high.length > 0 &&
    `The chains disagree on ${listNames(high)}: R-hat reaches ` +
      `${Math.max(...high.map(({ rhat }) => rhat)).toFixed(3)}, above ${MOST_RHAT}. Run longer, ` +
      `with more --draws or with --ess 1000${advice}.`
  );
};

const lowEss: ChainCheck = (columns, { draws }, { record: { settings } }) => {
  const asked = settings.ess ?? 0;
  const short = columns.filter(({ ess, isStuck }) => (isStuck ? 0 : ess) < asked);
  if (short.length > 0 && draws >= settings.draws) {
    return (
      `The ESS of ${listNames(short)} is below the ${formatCount(asked)} asked for. ` +
      `Chains stop at ${formatCount(settings.draws)} draws: raise that limit with --draws.`
    );
  }
  const low = columns.filter(({ ess }) => ess < LEAST_ESS);
  return (
    low.length > 0 &&
    `The ESS of ${listNames(low)} is as low as ${formatCount(Math.min(...low.map(({ ess }) => ess)))}; ` +
      `intervals need ${LEAST_ESS} to be reliable. Raise --draws, or --ess.`
  );
};

const divergences: ChainCheck = (_, { sampler, chains, draws }) =>
  sampler.divergences > MOST_SHARE_OF_DIVERGENCES * chains * draws &&
  `${formatCount(sampler.divergences)} NUTS trajectories diverged, so part of the posterior ` +
    'may be missed. Tighten the vaguest parameters with --prior.';

/** The knots may be hundreds, so they are counted. */
function listNames(columns: Diagnosed[]): string {
  const names = columns
    .map(({ name }) => name)
    .filter((name) => !name.startsWith(REPRODUCTION_PREFIX));
  const knots = columns.length - names.length;
  if (knots > 0) names.push(`R(t) at ${counted(knots, 'knot')}`);
  return names.join(', ');
}
