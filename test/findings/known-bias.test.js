// The bias of a learned background, and the shuffle check's second opinion.
import { fileURLToPath } from 'node:url';
import t from 'tap';
import { correctionOf, correctValues } from '../../dist/findings/refit/correction.js';
import { layPanels } from '../../dist/findings/refit/lay-panels.js';
import { Panel } from '../../dist/findings/refit/panel.js';
import { cutIntoCells, cutIntoPeriods } from '../../dist/findings/refit/partition.js';
import { Profile } from '../../dist/findings/refit/profile.js';
import { shuffleVerdict } from '../../dist/findings/shuffle-check.js';
import { summarise } from '../../dist/findings/summary.js';
import { Random } from '../../dist/math/random.js';
import { median, standardDeviation } from '../../dist/math/statistics.js';
import { coordinatesOf, locate } from '../../dist/model/coordinates.js';
import { omitValues } from '../../dist/model/parameters.js';
import { loadRun } from '../../dist/run/mcmc.js';
import { assertRelative } from '../support/assert.js';
import { shuffleWorld, simulateWorld, withPeaks } from '../support/worlds.js';

t.test('cells and periods have their sizes, and find their events again', async (t) => {
  const { events } = simulateWorld('villages', 2000, 0.5, 1).data;
  const cells = cutIntoCells(events, 40, 1e-6);
  const counts = Object.values(Object.groupBy(cells.ofEvent, String)).map(({ length }) => length);
  t.ok(Math.max(...counts) <= 40);
  t.ok(cells.ofEvent.every((cell, i) => cell === cells.at(events.x[i], events.y[i])));

  const days = events.t.map(Math.floor);
  const { starts, ofEvent } = cutIntoPeriods(days, 0, 40, 3);
  t.ok(days.every((day, i) => day >= starts[ofEvent[i]] && !(day >= starts[ofEvent[i] + 1])));
  t.ok(starts.subarray(1).every((start, k) => start - starts[k] >= 3));
});

t.test('with nothing triggered, a panel is the table of independence', async (t) => {
  const [cell, period] = [Uint32Array.of(0, 0, 0, 1, 1, 1), Uint32Array.of(0, 0, 1, 0, 0, 1)];
  const margin = (ofEvent, ...sizes) => ({ ofEvent, masses: Float64Array.from(sizes) });
  const events = cell.map((_, i) => i);
  const panel = new Panel(events, new Float64Array(6).fill(1), [
    margin(cell, 1, 5),
    margin(period, 2, 3),
  ]);
  const intensities = new Float64Array(6);
  panel.fit(new Float64Array(6), intensities);
  assertRelative(t, panel.expected, 6, 1e-9);
  assertRelative(t, intensities[0], (3 * 4) / 6 / (1 * 2), 1e-9);
  assertRelative(t, intensities[5], (3 * 2) / 6 / (5 * 3), 1e-9);
});

t.test("the refit's slope by xi0 is that of its values", (t) => {
  const { data } = simulateWorld('towns', 2000, 0.6, 1);
  return withPeaks(data, { background: 'level', seed: 1 }, async (likelihood, found) => {
    const { model } = likelihood;
    const mode = locate(model, found.coordinates, found.peaks[0].x).values;
    const free = found.coordinates.free.filter(({ name }) => name === 'xi0');
    const coordinates = { kind: 'logs', free, held: omitValues(mode, ['xi0']) };
    const profile = new Profile(likelihood, coordinates);
    const [x] = coordinatesOf(model, coordinates, mode);
    const options = { geography: {}, random: Random.stream(1), events: 40 };
    const panels = layPanels(model, mode, await profile.triggerAt([x]), options);
    const densityAt = async (point) => profile.logDensity(await profile.triggerAt([point]), panels);
    const rise = (await densityAt(x + 0.01)).value - (await densityAt(x - 0.01)).value;
    assertRelative(t, (await densityAt(x)).gradient[0], rise / 0.02, 0.001);
  });
});

t.test(
  'a correction shifts and widens the draws, and keeps them within their limits',
  async (t) => {
    const draws = Float64Array.of(0.48, 0.49, 0.5, 0.51, 0.52);
    const moved = (name, bias) => {
      const correction = correctionOf({ [name]: bias }, () => draws);
      return draws.map((value) => correctValues({ [name]: value }, correction)[name]);
    };
    const shares = moved('contagion_share', { shift: 0.1, sd: 0.03, isAmount: true });
    assertRelative(t, median(shares), 0.6, 1e-12);
    assertRelative(t, standardDeviation(shares), Math.hypot(standardDeviation(draws), 0.03), 1e-12);
    const vague = moved('contagion_share', { shift: 0, sd: 5, isAmount: true });
    t.ok(vague.every((share) => share > 0 && share < 1));
    t.ok(moved('sigma_x', { shift: -3, sd: 2, floor: 0.4 }).every((sigma) => sigma > 0.4));
    t.ok(moved('near_share', { shift: 1, sd: 1, floor: 0 }).every((share) => share < 1));
  },
);

t.test('a run that has no correction says so', async (t) => {
  const warnsOfBias = (folder) => {
    const run = loadRun(fileURLToPath(new URL(`../run/format-2/${folder}`, import.meta.url)));
    return summarise(run).warnings.some((text) => /can bias the share/.test(text));
  };
  t.ok(warnsOfBias('learned'));
  t.notOk(warnsOfBias('surrogate'), 'a level background');
});

t.test('a share that the refit lowers only a little is overstated, not denied', async (t) => {
  const fallingBy = (q97_5) => ({ contagion_share: 0.87, overstatement: { q2_5: 0.03, q97_5 } });
  t.equal(shuffleVerdict(0.98, fallingBy(0.08)), 'overstates contagion');
  t.equal(shuffleVerdict(0.98, fallingBy(0.5)), 'does not show contagion');
});

t.test('the shuffle check is quiet where a level background is true, and only there', async (t) => {
  for (const seed of [1, 2, 3]) {
    const check = (world, xi0) =>
      shuffleWorld(simulateWorld(world, 500, xi0, seed).data, { background: 'level', seed });
    const [plain, towns] = [await check('plain', 0.7), await check('towns', 0)];
    t.ok(plain.contagion_share > plain.share / 2, 'the clusters outlast the shuffle');
    t.notOk(plain.isAlarm);
    t.ok(towns.isAlarm);
  }
});
