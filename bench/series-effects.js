// How often `--effects auto` finds cycles and depletion, and how often the 90% intervals hold, on
// series simulated case by case. Each line of output is one study.
//   node bench/series-effects.js [SERIES IN EACH STUDY] [STUDY...]
import { mean, median } from '../dist/math/statistics.js';
import { forecastSeries } from '../dist/temporal/forecast/forecast.js';
import * as made from '../test/temporal/cycle-studies.js';

const { GAMMA, officeHours, quietWeekends, seriesOf, simulateCases, wave, yearly } = made;
const HOURS = { family: 'exponential', mean: 0.1 };
const rising = (day) => 1 + 25 / (1 + Math.exp((85 - day) / 8));
const times = { days: 100, ahead: 3, kernel: 'exponential' };
const weeks = { days: 1092, period: 7, ahead: 56 };
const daily = { days: 120, period: 1 };

/** The delay is given to the fits of counts, and estimated from event times. */
const STUDIES = {
  'times-plain': { ...times, truth: { background: 5, alpha: 0.5, kernel: HOURS } },
  'times-day': { ...times, truth: { background: 10, alpha: 0, cycle: wave(1, 0.8) } },
  'times-day-contagion': {
    ...times,
    truth: { background: 5, alpha: 0.5, kernel: HOURS, cycle: wave(1, 0.8) },
  },
  'times-office': {
    ...times,
    truth: {
      background: 5,
      alpha: 0.5,
      kernel: HOURS,
      cycle: (t) => officeHours(t) * quietWeekends(t),
    },
  },
  'times-years': {
    days: 1096,
    kernel: 'exponential',
    truth: { background: 0.5, alpha: 0.5, kernel: { ...HOURS, mean: 5 } },
  },
  'times-seasons': {
    days: 1096,
    kernel: 'exponential',
    truth: {
      background: 1,
      alpha: 0.5,
      kernel: { ...HOURS, mean: 2 },
      cycle: yearly(0.5, 20),
      spread: yearly(0.4, 60),
    },
  },
  'times-imports': {
    days: 120,
    kernel: 'exponential',
    truth: { background: 0.2, alpha: 0.4, kernel: { ...HOURS, mean: 3 }, imports: rising },
  },
  'weeks-plain': { ...weeks, truth: { background: 1, alpha: 0.7 } },
  'weeks-season': { ...weeks, truth: { background: 3, alpha: 0, cycle: yearly(0.8) } },
  'weeks-season-contagion': { ...weeks, truth: { background: 2, alpha: 0.5, cycle: yearly(0.8) } },
  'weeks-spread': { ...weeks, truth: { background: 2, alpha: 0.7, spread: yearly(0.3) } },
  'days-plain': { ...daily, truth: { background: 3, alpha: 0.7 } },
  'days-week': { ...daily, truth: { background: 10, alpha: 0.4, cycle: quietWeekends } },
  'days-weekend-reports': {
    ...daily,
    truth: { background: 6, alpha: 0.7, reporting: (t) => quietWeekends(t) / 1.28 },
  },
  'days-imports': { ...daily, truth: { background: 0.2, alpha: 0.4, imports: rising } },
  'days-unreported': {
    ...daily,
    days: 365,
    truth: { background: 3, alpha: 0.8, reportedShare: 0.2 },
  },
  'days-growth': { ...daily, days: 50, truth: { background: 1, alpha: 1.6 } },
  'days-depletion': {
    ...daily,
    days: 56,
    truth: { background: 1, alpha: 1.8, population: 10_000 },
  },
};

async function replicate({ truth, days, period, ahead = 14, kernel = GAMMA }, seed) {
  const cases = simulateCases(truth, days + ahead, seed);
  const options = { kernel, seed, days: ahead, runs: 400, reportedShare: truth.reportedShare };
  if (period) options.recent = days / period;
  const { fit, scenarios, known } = await forecastSeries(seriesOf(cases, days, period), options);
  const { q5, q95 } = scenarios[0].total;
  const susceptible = 1 - known / (truth.population ?? Infinity);
  const { estimate, lower, upper } = fit.parameters.alpha;
  const alpha = truth.alpha * susceptible;
  return {
    fit,
    error: estimate - alpha,
    holds: lower <= alpha && alpha <= upper,
    excludesZero: lower > 0,
    isForecast: q5.at(-1) <= cases.length && cases.length <= q95.at(-1),
  };
}

const [count = 40, ...names] = process.argv.slice(2);
for (const name of names.length > 0 ? names : Object.keys(STUDIES)) {
  const results = [];
  for (let seed = 1; seed <= count; seed++) results.push(await replicate(STUDIES[name], seed));
  const share = (passes) => `${Math.round(100 * mean(results.map((one) => Number(passes(one)))))}%`;
  const choices = Object.entries(
    Object.groupBy(results, ({ fit }) => fit.effects.join('+') || 'none'),
  );
  console.log(
    `${name}: ${choices.map(([effects, some]) => `${effects} ${some.length}`).join(', ')}; ` +
      `alpha's median error ${median(results.map(({ error }) => error)).toFixed(3)}, ` +
      `covered ${share((one) => one.holds)}, above zero ${share((one) => one.excludesZero)}; ` +
      `forecast covered ${share((one) => one.isForecast)}; converged ${share(({ fit }) => fit.converged)}`,
  );
}
