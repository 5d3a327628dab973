// How often the intervals of a learned background hold, how well it follows a fall of R, and how
// often the shuffle check raises its alarm. The fits are not told the population.
// Usage: node bench/backgrounds.js shares [EVENTS,EVENTS,…] [REPLICATES]
//        node bench/backgrounds.js step
//        node bench/backgrounds.js alarms [EVENTS,EVENTS,…] [REPLICATES]
import { formatTable } from '../dist/cli/output.js';
import { isInconclusive } from '../dist/findings/shuffle-check.js';
import { simulateSpacetime } from '../dist/index.js';
import { mean, median } from '../dist/math/statistics.js';
import { formatCount } from '../dist/support/format.js';
import {
  fitWorld,
  KERNEL,
  normalDraws,
  shuffleWorld,
  simulateWorld,
} from '../test/support/worlds.js';

const study = process.argv[2] ?? 'shares';
const sizes = (process.argv[3] ?? '300,3000').split(',').map(Number);
const replicates = Number(process.argv[4] ?? 4);
const PEOPLED = ['towns', 'villages', 'roads'];
const NUMBERS = [0, 0.3, 0.6, 0.9];
/** The correction's settings were chosen on outbreaks with lower seeds. */
const FIRST_SEED = 201;

const points = (share) => (100 * share).toFixed(1);
const count = (flags) => `${flags.filter(Boolean).length}/${flags.length}`;
const worst = (errors) => errors.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
const holds = ({ q2_5, q97_5 }, truth) => q2_5 <= truth && truth <= q97_5;
/** From here the draws come from the normal approximation at the mode. */
const MANY = 3000;

/** Each has a seed, and so a map, of its own. */
function* outbreaks(worlds, numbers) {
  let seed = FIRST_SEED;
  for (let k = 0; k < replicates; k++) {
    for (const xi0 of numbers) for (const world of worlds) yield { world, xi0, seed: seed++ };
  }
}

async function fitOnce(n, { world, xi0, seed }) {
  const { data, share } = simulateWorld(world, n, xi0, seed);
  const { interval, uncorrected } = await fitWorld(
    data,
    { seed, draws: 300 },
    n < MANY ? undefined : normalDraws,
  );
  const [after, before] = [interval, uncorrected].map((of) => of('contagion_share'));
  // No draw is exactly zero, so there an interval holds if the run finds no clear contagion.
  const covers = (own, truth) => (xi0 === 0 ? isInconclusive(own, n) : holds(own, truth));
  const fit = {
    error: after.median - share,
    errorBefore: before.median - share,
    width: after.q97_5 - after.q2_5,
    before: covers(before, share),
    share: covers(after, share),
    xi0: covers(interval('xi0'), xi0),
    kernel:
      xi0 === 0 ? [] : Object.entries(KERNEL).map(([name, truth]) => holds(interval(name), truth)),
  };
  console.error(n, world, xi0, JSON.stringify(fit));
  return fit;
}

async function shares() {
  const table = [
    [
      'events',
      'held before',
      'worst error before',
      'share',
      'xi0',
      'sigma_x, sigma_t',
      'mean error',
      'worst error',
      'median width',
      'widest',
    ],
  ];
  for (const n of sizes) {
    const fits = [];
    for (const outbreak of outbreaks(PEOPLED, NUMBERS)) fits.push(await fitOnce(n, outbreak));
    const all = (key) => fits.flatMap((fit) => fit[key]);
    const sizesOf = [
      mean(all('error')),
      worst(all('error')),
      median(all('width')),
      worst(all('width')),
    ];
    table.push([
      formatCount(n),
      count(all('before')),
      points(worst(all('errorBefore'))),
      ...['share', 'xi0', 'kernel'].map((key) => count(all(key))),
      ...sizesOf.map(points),
    ]);
  }
  return table;
}

/** R falls at midyear. The two knots beside the fall, and the first, which has few events, are left out. */
async function step() {
  const table = [
    ['world', 'uncorrected 0.85', 'uncorrected 0.35', 'corrected 0.85', 'corrected 0.35'],
  ];
  for (const [k, world] of PEOPLED.entries()) {
    const seed = FIRST_SEED + k;
    const { data } = simulateWorld(world, 14_000, (t) => (t < 182 ? 0.85 : 0.35), seed);
    const fit = await fitWorld(data, { seed, draws: 300, reproductionEvery: 28 }, normalDraws);
    const { columns } = fit.model.reproduction;
    const means = [fit.uncorrected, fit.interval].flatMap((of) =>
      [columns.slice(1, 6), columns.slice(8)].map((side) =>
        mean(side.map((name) => of(name).median)),
      ),
    );
    table.push([world, ...means.map((number) => number.toFixed(2))]);
  }
  return table;
}

/** The first two backgrounds are those that the events came from. The last misses the geography. */
async function alarms() {
  const inWorld = (n, { world, xi0, seed }) => simulateWorld(world, n, xi0, seed).data;
  const amongPeople = (n, { xi0, seed }) =>
    simulateSpacetime({
      towns: 12,
      waves: 0,
      background: n * (1 - xi0),
      parameters: { xi0 },
      seed,
    });
  const cases = [
    { background: 'level', simulate: inWorld, worlds: ['plain'], numbers: NUMBERS },
    { background: 'population', simulate: amongPeople, worlds: ['towns'], numbers: NUMBERS },
    { background: 'level', simulate: inWorld, worlds: PEOPLED, numbers: [0] },
  ];
  const table = [['events', 'true level', 'true population', 'wrongly level']];
  for (const n of sizes) {
    const row = [formatCount(n)];
    for (const { background, simulate, worlds, numbers } of cases) {
      const raised = [];
      for (const outbreak of outbreaks(worlds, numbers)) {
        const options = { background, seed: outbreak.seed };
        raised.push((await shuffleWorld(simulate(n, outbreak), options)).isAlarm);
      }
      row.push(count(raised));
    }
    table.push(row);
  }
  return table;
}

console.log(formatTable(await { shares, step, alarms }[study](), 0));
