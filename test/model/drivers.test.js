// Ways in which marks, covariates and held-out days could give a wrong number without a word.
import { join } from 'node:path';
import t from 'tap';
import { readEvents, runMcmc, simulateSpacetime } from '../../dist/index.js';
import { assertNear } from '../support/assert.js';
import { withWholeDays } from '../support/models.js';

const fit = (data, options) =>
  runMcmc(data, { background: 'level', mle: true, seed: 1, threads: 1, ...options });
const marked = simulateSpacetime({
  background: 300,
  waves: 0,
  marks: { age: 'normal' },
  parameters: { xi0: 0.3, mark_age: -0.8 },
  seed: 1,
});
const years = marked.events.marks.age.map((age) => 2020 + age);

function writeEvents(t) {
  const { t: time, x, y } = marked.events;
  const rows = Array.from(time, (own, i) => [own, x[i], y[i], years[i]].join());
  return join(t.testdir({ 'events.csv': ['t,x,y,cohort', ...rows].join('\n') }), 'events.csv');
}

t.test('a mark that is a calendar year has the slope of the centred one', async (t) => {
  const data = await readEvents(writeEvents(t), { marks: ['cohort'], area: 4e4, window: [0, 365] });
  t.match(data.notes.join(), /counted from 2020/);
  const [read, centred] = [await fit(data), await fit(marked)];
  assertNear(t, read.parameters.mark_cohort.estimate, centred.parameters.mark_age.estimate, 0.01);
});

t.test('such a column is refused if it does not come through the reader', async (t) => {
  const events = { ...marked.events, marks: { cohort: years } };
  await t.rejects(fit({ ...marked, events }), /mark_cohort lies too far from zero/);
});

t.test('a split that comes after the area was chosen draws a warning', async (t) => {
  const { warnings } = await fit(await readEvents(writeEvents(t)), { testFrom: 300 });
  t.match(warnings.join(), /held-out ones too/);
  const boxed = await readEvents(writeEvents(t), { bbox: [-1e3, -1e3, 1e3, 1e3] });
  t.notMatch((await fit(boxed, { testFrom: 300 })).warnings.join(), /held-out ones too/);
});

t.test('a spread day takes the covariates of that day, not of the day before', async (t) => {
  const options = { background: 1500, days: 40, periods: 40, grid: 2, covariates: ['heat'] };
  const exact = simulateSpacetime({
    ...options,
    parameters: { xi0: 0.2, beta_heat: 0.8 },
    seed: 1,
  });
  const days = withWholeDays(exact);
  // As the reader has it for numbers, a whole day ends its period.
  const { region, stop } = exact.domain.covariates;
  days.events.covariateRow = exact.events.covariateRow.map((row, i) => {
    const before = region.findIndex(
      (key, k) => key === region[row] && stop[k] === days.events.t[i],
    );
    return before < 0 ? row : before;
  });
  const { estimate, se } = (await fit(days, { spreadTimes: true })).parameters.beta_heat;
  assertNear(t, estimate, 0.8, 3 * se);
});

t.test('the last held-out day is paid for whether or not times are spread', async (t) => {
  const days = withWholeDays(marked);
  const data = { ...days, domain: { ...days.domain, window: [0, days.events.t.at(-1)] } };
  const scoreOf = async (spreadTimes) => (await fit(data, { testFrom: 355, spreadTimes })).test;
  const [exact, spread] = [await scoreOf(false), await scoreOf(true)];
  t.equal(exact.poisson_loglik_per_event, spread.poisson_loglik_per_event);
});
