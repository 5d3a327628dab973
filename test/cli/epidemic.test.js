import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { assertRelative } from '../support/assert.js';
import { hawkes, hawkesJson } from '../support/cli.js';

const cwd = t.testdir();
const simulate = (flags) => ['simulate', 'epidemic', ...flags.split(' ')];
const rowsOf = (name) => readFileSync(join(cwd, name), 'utf8').trim().split('\n');

t.test('the days are named inclusively, and a late intervention earns a warning', async (t) => {
  const { stdout, stderr } = await hawkes(
    'simulate epidemic --days 20 --rho 2 --runs 1'.split(' '),
  );
  t.match(stdout, /Days 0 to 19:/);
  t.match(stderr, /starts on day 20, after the days simulated/);
});

t.test('curves and events are written, and either continues as a history', async (t) => {
  const flags = '--days 25 --runs 1 --seed 1 --rho 1.5 --out days.csv --events events.csv';
  const first = await hawkesJson(simulate(flags), { cwd });
  t.match(first, { method: 'thinning', cost: { mean: 31.25, sd: null } });
  t.strictSame(first.warnings, []);
  t.equal(first.by_day.cumulative_infections.mean[24], first.infections.mean);
  t.equal(rowsOf('events.csv').length, first.infections.mean + 1);
  t.match(rowsOf('days.csv')[0], /^day,infections,infections_q2_5,.*,expected_infections$/);

  const after = (file) =>
    hawkesJson(simulate(`--method daily --days 9 --history ${file}`), { cwd });
  const [byCounts, byTimes] = [await after('days.csv'), await after('events.csv')];
  t.equal(byCounts.by_day.day[0], 25);
  assertRelative(t, byCounts.expected.infections, byTimes.expected.infections, 0.01);
});

t.test('the schedule that intervene writes can be simulated', async (t) => {
  const flags = '--days 60 --max-deaths 300 --runs 50 --policy schedule --out rho.csv';
  const found = await hawkesJson(['intervene', ...flags.split(' ')], { cwd });
  const again = await hawkesJson(simulate('--days 60 --method daily --schedule rho.csv'), { cwd });
  assertRelative(t, again.expected.deaths, 300, 1e-4);
  assertRelative(t, again.cost.mean, found.policies.schedule.cost.mean, 1e-12);
});

t.test('daily-naive warns of its bias', async (t) => {
  const { stdout, stderr } = await hawkes(simulate('--method daily-naive --seed 1'));
  t.match(stdout, /^infections +[34]\d\d,\d{3} .* 670,\d{3}$/m);
  t.match(stderr, /daily-naive gives 39\.2% fewer/);
});

t.test('bad input gets one line, and nothing is written', async (t) => {
  writeFileSync(join(cwd, 'gap.csv'), 'day,cases\n0,4\n2,5\n');
  for (const [flags, message] of [
    ['--kernel gamma:2', /gamma:SHAPE,SCALE/],
    ['--rho 2 --delta 32', /cannot be used with/],
    ['--start 5', /--start needs/],
    ['--method daily --events new.csv', /no event times/],
    ['--out gap.csv', /--overwrite/],
    ['--history gap.csv', /line 3.*should be 1/],
    ['--days 365 --max-events 10000 --threads 1 --out new.csv', /10,000 events.*daily/],
  ]) {
    const { status, stdout, stderr } = await hawkes(simulate(flags), { cwd });
    t.same([status, stdout, stderr.trim().split('\n').length], [2, '', 1], flags);
    t.match(stderr, message);
  }
  t.notOk(existsSync(join(cwd, 'new.csv')));
});
