import { join } from 'node:path';
import t from 'tap';
import { fitSeries, forecastSeries, readSeries } from '../../dist/index.js';
import { GAMMA, seriesOf, simulateCases } from './cycle-studies.js';

const FILES = {
  'counts.csv': 'date,cases,imported_cases\n2024-01-01,3,1\n2024-01-02,4,\n2024-01-03,6,5\n',
  'totals.csv': 'date,total_cases,imported\n2024-01-01,3,1\n2024-01-02,7,1\n2024-01-03,13,6\n',
  'groups.csv':
    'date,origin,cases\n2024-01-01,local,2\n2024-01-01,imported,1\n2024-01-02,local,4\n' +
    '2024-01-02,imported,0\n2024-01-03,local,1\n2024-01-03,imported,5\n',
  'list.csv': 'date,travel\n2024-01-01,yes\n2024-01-01,no\n2024-01-03,yes\n2024-01-02,no\n',
  'times.csv': 'day,imported\n2.5,1\n0.5,0\n1.25,1\n',
  'excess.csv': 'date,cases,imported\n2024-01-01,3,4\n2024-01-02,4,0\n',
};

t.test('imports are read from each layout, and pointed out if they are not named', async (t) => {
  const folder = t.testdir(FILES);
  const read = (name, options) => readSeries(join(folder, name), options);
  const columns = { counts: 'imported_cases', totals: 'imported', groups: 'origin' };
  for (const [name, imported] of Object.entries(columns)) {
    const { counts, imported: found } = await read(`${name}.csv`, { imported });
    t.same({ counts, found }, { counts: [3, 4, 6], found: [1, 0, 5] }, name);
    t.match((await read(`${name}.csv`)).warnings.join(), `--imported ${imported}`);
  }
  const later = await read('list.csv', { imported: 'travel', from: '2024-01-02' });
  t.same([later.earlier, later.counts, later.imported], [[2], [1, 1], [1, 0, 1]]);
  t.same([...(await read('times.csv', { imported: 'imported' })).imported], [0.75, 2]);
  await t.rejects(read('excess.csv', { imported: 'imported' }), /"4" in row 1/);
  await t.rejects(read('counts.csv', { imported: 'abroad' }), /--imported/);
});

t.test('rising imports are not taken for transmission, and go on in a forecast', async (t) => {
  const imports = (day) => Math.min(20, 0.5 * Math.exp(day / 15));
  const cases = simulateCases({ background: 0.2, alpha: 0.4, imports }, 77, 1);
  const options = { kernel: GAMMA, seed: 1, level: 0.99 };
  for (const period of [1, undefined]) {
    const series = seriesOf(cases, 70, period);
    const { fit, scenarios } = await forecastSeries(series, { ...options, days: 7, runs: 200 });
    const { lower, upper } = fit.parameters.alpha;
    t.ok(lower < 0.4 && upper > 0.4 && upper < 0.55, `${lower} to ${upper}`);
    t.equal(fit.imported, cases.filter((own) => own.isImported && own.time < 70).length);
    const { q2_5, q97_5 } = scenarios[0].total;
    t.ok(q2_5.at(-1) <= cases.length && cases.length <= q97_5.at(-1));
  }
  const blind = await fitSeries({ ...seriesOf(cases, 70), imported: undefined }, options);
  t.ok(blind.parameters.alpha.lower > 0.7);
});
