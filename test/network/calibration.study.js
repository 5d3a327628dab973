// Calibrating the network epidemic to a wave that it simulated.
import { join } from 'node:path';
import t from 'tap';
import { readSeries } from '../../dist/data/series/read-series.js';
import { calibrateNetwork } from '../../dist/network/calibrate/calibrate.js';
import { readScenario } from '../../dist/network/scenario-file.js';
import { simulateNetwork } from '../../dist/network/simulate.js';
import { file, refuses } from '../data/files.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { hawkesJson } from '../support/cli.js';

t.test('calibration recovers the values behind a simulated wave', async (t) => {
  const truth = {
    start_date: '2021-01-04',
    days: 56,
    people: 400,
    initial_infected: 8,
    incubation_days: 4,
    transmission_rate: 0.12,
    observation_days: 9,
    quarantined_death_rate: 0.02,
  };
  const { byDay } = await simulateNetwork({ scenario: truth, runs: 200, seed: 1, threads: 1 });
  const columns = [byDay.newCases, byDay.dead, byDay.quarantined];
  const rows = byDay.date.map((date, day) => [
    date,
    ...columns.map(({ mean }) => Math.round(1000 * mean[day])),
  ]);
  const path = file(`date,new_cases,deaths,active\n${rows.join('\n')}\n`);
  const out = join(t.testdir(), 'fitted.json');
  const start = 'transmission_rate=0.05,initial_infected=8,incubation_days=4';
  const found = await hawkesJson([
    ...['calibrate', path, '--people', 400, '--set', start, '--fit', 'transmission_rate'],
    ...['--deaths', 'deaths', '--active', 'active', '--rounds', 4, '--runs', 6],
    ...['--seed', 1, '--threads', 1, '--out', out],
  ]);
  assertRelative(t, found.scenario.transmission_rate, 0.12, 0.1, 'transmission_rate');
  assertRelative(t, found.scenario.quarantined_death_rate, 0.02, 0.1, 'quarantined_death_rate');
  assertRelative(t, found.scale, 1000, 0.05, 'scale');
  assertNear(t, found.fitted_peak.day, found.observed_peak.day, 1, 'peak');
  t.match(found.scenario, { observation_days: 9, start_date: '2021-01-04', days: 56 });
  t.same([found.scenario.lockdowns, found.warnings], [[], []]);
  t.same(await readScenario(out), found.scenario);

  const series = await readSeries(path);
  const bad = (options, message) => refuses(t, calibrateNetwork(series, options), message);
  await bad({ fit: ['people'] }, /fit must be one of/);
  await bad({ scenario: { recovery_rate: 0 } }, /cannot be fitted from 0/);
  await bad({ scenario: { start_date: '2019-01-01' } }, /one wave/);
  await bad({ scenario: { start_date: '2022-01-01' } }, /at least 5 days/);
  await bad({ deaths: series }, /as many deaths as cases/);

  // Where recoveries go unreported, the active cases are the running total.
  let total = 0;
  const active = { ...series, counts: series.counts.map((count) => (total += 2 * count)) };
  const quick = { scenario: { people: 200 }, rounds: 1, runs: 1, seed: 1, threads: 1 };
  const { warnings } = await calibrateNetwork(series, { ...quick, active });
  t.match(warnings.join(), /observation_days ran to its limit/);
});
