// Nowcasts that are fitted to simulated reports.
import t from 'tap';
import { fitSeries, forecastSeries, nowcastSeries, readSeries } from '../../dist/index.js';
import { completeCounts } from '../../dist/temporal/nowcast/complete-counts.js';
import { fixture } from '../data/files.js';
import { KERNEL, knownOn, lateOutbreak } from '../support/late-reports.js';

const LINE_LIST = fixture('late-reports-line-list.csv.gz');
const level = (reporting, background = 300) =>
  lateOutbreak({ seed: 1, days: 100, background, alpha: 0, reporting });

t.test('a series without lateness is left as it is', async (t) => {
  const series = knownOn(59, level('prompt', 10));
  const { cases, reported, warnings } = nowcastSeries(series, { seed: 1 });
  t.same([cases.q2_5, cases.q97_5, reported], Array(3).fill(series.counts.slice(-35)));
  t.same(warnings, []);
  const options = { kernel: KERNEL, effects: [], seed: 1 };
  t.same(
    await fitSeries(series, options),
    await fitSeries({ ...series, reports: undefined }, options),
  );
});

t.test('the doubt about the latest counts reaches R and the forecast', async (t) => {
  const series = await readSeries(LINE_LIST, { reportedOn: 'report_date' });
  const options = { kernel: KERNEL, effects: [], seed: 1, runs: 1000 };
  const late = await forecastSeries(series, options);
  const asIfKnown = { ...completeCounts(series, 1).series, reports: undefined };
  const sure = await forecastSeries(asIfKnown, options);

  const { lower, upper } = late.fit.parameters.alpha;
  t.ok(lower < 1.2 && 1.2 < upper, 'the true R');
  t.ok(upper - lower > 1.15 * (sure.fit.parameters.alpha.upper - sure.fit.parameters.alpha.lower));
  const { q5, q95 } = late.scenarios[0].total;
  t.ok(q5.at(-1) < late.known + 2745 && late.known + 2745 < q95.at(-1), 'the cases that followed');
  const { total } = sure.scenarios[0];
  t.ok(q95[0] - q5[0] > 2 * (total.q95[0] - total.q5[0]), "tomorrow's total");
  await t.rejects(fitSeries(series, { counts: 'spread' }), /Leave out --counts spread/);
});
