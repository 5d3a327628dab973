import t from 'tap';
import { judge } from '../../dist/validation/check.js';
import { hawkesJson } from '../support/cli.js';

const QUICK = ['validate', '--events', 400, '--runs', 100, '--seed', 1];
const namesWith = (verdict, { checks }) => [
  ...new Set(checks.filter((check) => check.verdict === verdict).map(({ name }) => name)),
];

t.test('every promise holds, and the bias of daily-naive is expected', async (t) => {
  const result = await hawkesJson(QUICK);
  t.equal(result.ok, true);
  t.same(namesWith('expected', result), ['daily-naive, uniform', 'daily-naive, exponential']);
  const passed = namesWith('passed', result);
  for (const name of [
    'cpu fast single',
    'cpu dense double',
    ...['heavy tails', 'marks', 'R(t)', 'edges'].map((part) => `cpu fast single, ${part}`),
    ...['types and imports', 'missed aftershocks'].map((part) => `cpu fast single, ${part}`),
    'cpu fast single, humps and two scales',
    'daily, uniform',
    'xi0, fitted by cpu',
  ]) {
    t.ok(passed.includes(name), name);
  }
  const daily = result.checks.find(({ name }) => name === 'daily, exponential');
  t.ok(daily.uncertainty > 0 && daily.speedup > 0);
});

t.test('a known bias of the wrong size fails, and so does NaN', async (t) => {
  t.equal(judge({ error: -0.1, expectedError: -0.2, allowed: 0.01 }).verdict, 'failed');
  t.equal(judge({ error: NaN, allowed: 1 }).verdict, 'failed');
});
