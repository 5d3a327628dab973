// Simulation-based calibration (Talts et al. 2018) of the whole sampler on the real likelihood.
//
// The model's background is a smoother of the events themselves, so in general no simulator has
// this likelihood. But when tau_t dwarfs the window the background is level, at the rate
// mu0·n/(tau_t·√2π), and the model is an ordinary Hawkes process. The priors below hold it there.
import { useAndDispose } from '../../dist/support/disposal.js';
import { Random } from '../../dist/math/random.js';
import { trainingPart } from '../../dist/model/held-out.js';
import { ModelLikelihood } from '../../dist/model/model-likelihood.js';
import { Model } from '../../dist/model/model.js';
import { PAPER_PARAMETER_NAMES } from '../../dist/model/parameter-table.js';
import { simulateSpacetime } from '../../dist/model/simulate.js';
import { describeRequest } from '../../dist/run/mcmc.js';
import { initialState, makePlan } from '../../dist/run/plan.js';
import { chainTarget, runSegment } from '../../dist/run/run-segment.js';

export const PARAMETER_NAMES = PAPER_PARAMETER_NAMES;
const DAYS = 100;
// So wide that hardly any event leaves the square, outside which there is no background.
const SIZE = 1000;
const BACKGROUND = 60;
const THINNING = 4;

/** Plans a run and makes one chain in this thread. Gives each parameter's draws, and the cost. */
export async function sampleInProcess(data, options) {
  const { settings } = describeRequest(data, options);
  const { backend, precision } = settings;
  const compute = { engine: { backend, precision, threads: 1 } };
  const model = await Model.build(trainingPart(data), settings, compute);
  const likelihood = await ModelLikelihood.open(model, compute.engine);
  return useAndDispose(likelihood, undefined, async () => {
    const plan = await makePlan(likelihood, settings, compute);
    const start = initialState(model, plan, settings, 1);
    const segment = { state: start, milliseconds: Infinity, draws: settings.draws };
    const { rows, state } = await runSegment(plan, chainTarget(plan, likelihood), segment);
    const column = (name) => Float64Array.from(rows, (row) => row[plan.columns.indexOf(name)]);
    const names = [...Object.keys(settings.priors), ...(model.reproduction?.columns ?? [])];
    const draws = Object.fromEntries(names.map((name) => [name, column(name)]));
    const values = rows.map((row) =>
      Object.fromEntries(plan.columns.map((key, k) => [key, row[k]])),
    );
    return { draws, values, shares: column('contagion_share'), plan, state, model };
  });
}

/** For each parameter, the place of its true value among the draws: uniform, if all is right. */
export async function calibrationRanks(seed, { model, sampler, kept = 50 }) {
  const random = Random.stream(seed, 'calibration');
  const priors = {
    mu0: { median: 1, logSd: 0.3 },
    tau_t: { median: 1e3 * DAYS, logSd: 0.3 },
    xi0: { median: 0.4, logSd: 0.3 },
    sigma_x: { median: model === 'varying' ? 5 : 1, logSd: 0.5 },
    sigma_t: { median: 8, logSd: 1 },
  };
  const factors = Object.fromEntries(
    PARAMETER_NAMES.map((name) => [name, Math.exp(priors[name].logSd * random.normal())]),
  );
  const truthOf = (name) => priors[name].median * factors[name];
  const { events, domain } = simulateSpacetime({
    ...{ model, seed, days: DAYS, size: SIZE, waves: 0 },
    background: (BACKGROUND * factors.mu0) / factors.tau_t,
    parameters: { xi0: truthOf('xi0'), sigma_x: truthOf('sigma_x'), sigma_t: truthOf('sigma_t') },
  });

  // Scaling mu0 by 1/n gives the background rate a prior that does not depend on the data. The
  // area makes up for each event's absence from its own background.
  const n = events.t.length;
  priors.mu0.median = ((BACKGROUND / DAYS) * priors.tau_t.median * Math.sqrt(2 * Math.PI)) / n;
  const data = { events, domain: { ...domain, area: (domain.area * (n - 1)) / n } };
  const options = { model, sampler, seed, priors, draws: kept * THINNING };
  const { draws } = await sampleInProcess(data, options);
  return PARAMETER_NAMES.map((name) => {
    const below = draws[name].filter((value, i) => i % THINNING === 0 && value < truthOf(name));
    return (below.length + random.uniform()) / (kept + 1);
  });
}
