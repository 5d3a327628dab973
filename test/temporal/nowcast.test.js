import t from 'tap';
import { nowcastSeries, readSeries } from '../../dist/index.js';
import { gammaCdf } from '../../dist/math/special.js';
import { mean } from '../../dist/math/statistics.js';
import { sum } from '../../dist/math/vectors.js';
import { readOutcomes } from '../../dist/temporal/forecast/read-outcomes.js';
import { learnDelay } from '../../dist/temporal/nowcast/delay.js';
import { fixture } from '../data/files.js';
import { assertNear } from '../support/assert.js';
import { hawkes, hawkesJson } from '../support/cli.js';
import { knownOn, lateOutbreak } from '../support/late-reports.js';

const LINE_LIST = fixture('late-reports-line-list.csv.gz');
const level = (reporting, background = 300) =>
  lateOutbreak({ seed: 1, days: 100, background, alpha: 0, reporting });

t.test('the delay is that of the closed form', async (t) => {
  const shareOf = learnDelay(knownOn(99, level('steady')).reports, 99, 7);
  for (const age of [0, 2, 5, 10]) {
    assertNear(
      t,
      shareOf(99 - age, age),
      gammaCdf(2, (age + 1) / 2.5),
      0.025,
      `within ${age} days`,
    );
  }
});

t.test('the delay has its weekdays, and follows a drift', async (t) => {
  const [friday, saturday] = [95, 96];
  const closed = learnDelay(knownOn(97, level('closed at weekends')).reports, 97, 7);
  assertNear(t, closed(saturday, 1), 0, 0.03, 'nothing of Saturday is known on Sunday');
  assertNear(t, closed(friday, 2), gammaCdf(2, 1 / 2.5), 0.03, "only Friday's reports of Friday");
  const slower = learnDelay(knownOn(99, level('ever slower')).reports, 99, 7);
  // Long delays show only in older cases, so the estimate must lag behind a drift that goes on.
  const [latest, midway] = [96, 48].map((day) => gammaCdf(2, 4 / (1.5 + day / 40)));
  t.ok(latest < slower(96, 3) && slower(96, 3) < (latest + midway) / 2, 'nearer the latest delay');
});

t.test("the intervals of the last week's cases hold, and are not idle", async (t) => {
  const trials = Array.from({ length: 14 }, (_, seed) => {
    const [now, reporting] = [49 + (seed % 7), 'closed at weekends'];
    const outbreak = lateOutbreak({ seed, days: now + 1, background: 5, alpha: 1.1, reporting });
    const { cases } = nowcastSeries(knownOn(now, outbreak), { sum: 7, runs: 200, seed });
    const truth = sum(outbreak.counts.slice(-7));
    return [cases.q5, cases.median, cases.q95].map((curve) => curve.at(-1) / truth);
  });
  t.ok(trials.filter(([low, , high]) => low <= 1 && 1 <= high).length >= 11);
  assertNear(t, mean(trials.map(([, median]) => median)), 1, 0.05, 'median over truth');
  t.ok(mean(trials.map(([low, , high]) => high - low)) < 0.45, 'the width');
});

t.test('a drift that the nowcasts lag behind gets a warning', async (t) => {
  const outbreak = level('steady', 50);
  t.same(nowcastSeries(knownOn(99, outbreak), { runs: 40 }).warnings, []);
  for (const report of outbreak.reports)
    report.delay += Math.floor((report.delay * Math.max(0, report.period - 70)) / 20);
  t.match(nowcastSeries(knownOn(99, outbreak), { runs: 40 }).warnings, [/more reports have come/]);
});

t.test('reporting that has only just begun is refused, not extrapolated', async (t) => {
  const outbreak = level('steady', 20);
  for (const report of outbreak.reports) {
    // The first reports work through the backlog, oldest first.
    report.delay = Math.max(report.delay, 12 + Math.floor(report.period / 3) - report.period);
  }
  t.throws(() => nowcastSeries(knownOn(16, outbreak)), /too many to estimate/);
});

t.test(
  'a back-test is scored against all the reports, of the days that have settled',
  async (t) => {
    const options = { reportedOn: 'report_date', until: '2024-02-20' };
    const later = await readOutcomes(LINE_LIST, options, await readSeries(LINE_LIST, options), 28);
    const { counts } = await readSeries(LINE_LIST, { time: 'onset_date' });
    t.ok(later.length > 5 && later.length < 12);
    t.same(later, counts.slice(51, 51 + later.length));
  },
);

t.test('hawkes nowcast', async (t) => {
  const args = ['nowcast', LINE_LIST, '--time', 'onset_date'];
  const json = await hawkesJson([...args, '--reported-on', 'report_date', '--sum', 7]);
  t.same(
    [json.as_of, json.cases.date.at(-1), json.cases.median.length],
    ['2024-03-10', '2024-03-10', 35],
  );
  t.equal(json.reported.at(-1), 106 + 92 + 73 + 61 + 59 + 19 + 5);
  t.ok(json.cases.q2_5.at(-1) > 1.5 * json.reported.at(-1));
  const { status, stderr } = await hawkes(args);
  t.not(status, 0);
  t.match(stderr, /--reported-on report_date/);
});
