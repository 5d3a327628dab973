// --fit-from and --test-from, and that nothing of the test period shapes the rest.
import t from 'tap';
import { sliceEvents } from '../../dist/data/events/events.js';
import { toModelTime } from '../../dist/data/time/time-split.js';
import { readEvents } from '../../dist/index.js';
import { day, file, refuses, table } from './files.js';
import { mapFile, polygonFile, rectangle, STRIPS } from './maps.js';

const DAILY = table('date,x,y', 10, (i) => `${day(i)}T12:00,${i % 3},${i % 2}`);

t.test('a date means the start of its day, and a number the model time', async (t) => {
  const { domain, notes } = await readEvents(DAILY, { fitFrom: day(2), testFrom: 7.25 });
  t.same([domain.fitFrom, domain.testFrom], [2, 7.25]);
  t.match(notes.at(-1), /Fitted: 5 events. Sources only: 2 events .* Held out: 3 events/);
});

t.test("a dataset's dates turn into its model time", async (t) => {
  const data = await readEvents(DAILY, { window: [day(-5), day(20)] });
  t.same(
    [day(1), `${day(1)} 06:00`, '3', 4].map((when) => toModelTime(when, data, 'it')),
    [6, 6.25, 3, 4],
  );
});

const WEEKLY = table('district,week,cases', 6, (i) => `A,${day(7 * i)},${i + 2}`);
const LEVELS = table(
  't,x,y,a,b',
  6,
  (i) => `${i},${i % 3},${i % 2},${'uvuvwu'[i]},${i < 4 ? 1 : i}`,
);
for (const [what, options, message, path = DAILY] of [
  ['the wrong order', { fitFrom: 5, testFrom: 3 }, /must come before --test-from/],
  ['a year for a date', { testFrom: 2021 }, /within the window.* write a date in full/],
  ['a fit without events', { fitFrom: 2.6, testFrom: 3 }, /No events lie between/],
  ['a test without events', { window: [0, 20], testFrom: 15 }, /No events are left from/],
  ['a start without events', { window: [0, 20], testFrom: 0.25 }, /No rows come before/],
  ['a date for numbers', { testFrom: day(1) }, /must be a number too/, LEVELS],
  [
    'a cut through a week',
    { regions: STRIPS, testFrom: day(16) },
    /Give 2021-03-15 or 2021-03-22/,
    WEEKLY,
  ],
  [
    'a level of the test period alone',
    { marks: 'a', testFrom: 4 },
    /"w" only in the test period/,
    LEVELS,
  ],
  ['a mark that varies only later', { marks: 'b', testFrom: 4 }, /is 1 throughout/, LEVELS],
]) {
  t.test(`${what} is refused`, (t) => refuses(t, readEvents(path, options), message));
}

t.test('held-out events beyond the default area are kept, with a warning', async (t) => {
  const data = await readEvents(file('t,x,y\n1,0,0\n2,1,1\n4,5,5\n'), { testFrom: 3 });
  t.same([data.domain.area, data.events.t.length], [1, 3]);
  t.match(data.warnings.join(), /misses 1 later row/);
});

const TEST_FROM = 28;

/** All of a dataset that a fit may see. */
function seenByFit({ events, domain, projection, timeOrigin, regionShapes, period }) {
  const size = events.t.findIndex((time) => time >= TEST_FROM);
  const rows = domain.covariates;
  const earlier = (column) => Array.from(column).filter((_, k) => rows.start[k] < TEST_FROM);
  const covariates = rows && [rows.region, rows.area, rows.density, rows.columns.rain].map(earlier);
  const shown = { ...domain, window: domain.window[0], covariates };
  return [sliceEvents(events, 0, size), shown, projection, timeOrigin, regionShapes, period];
}

const GRID = mapFile(
  Object.fromEntries([...'ABCD'].map((key, k) => [key, [rectangle(k, 50, k + 1, 51)]])),
);
const each = (length, row) => Array.from({ length }, (_, i) => row(i));
const POINTS = {
  header: 'date,lon,lat,mag,kind',
  earlier: each(
    20,
    (i) => `${day(i)},${0.2 * (i % 7) + 0.2},${50.2 + 0.2 * (i % 3)},${2 + (i % 5)},${'uv'[i % 2]}`,
  ),
  later: [[`${day(30)},0.4,50.4,3,u`], [`${day(29)},3.917,50.93,1,v`, `${day(45)},3.1,50.01,5,v`]],
};
const COUNTS = {
  header: 'week,district,cases',
  earlier: each(8, (i) => `${day(7 * (i >> 1))},${'AB'[i % 2]},${5 + ((7 * i) % 11)}`),
  later: [[`${day(28)},A,4`], [`${day(28)},D,90`, `${day(35)},A,-20`, `${day(38)},B,3`]],
};
const BY_PERIOD = table('district,start,stop,density,rain', 8, (i) =>
  [...'ABCD'].map((key, k) => `${key},${day(7 * i)},${day(7 * i + 7)},${1 + i + k},${(i * k) % 5}`),
);

for (const [what, { header, earlier, later }, options] of [
  ['points', POINTS, { model: 'etas', marks: 'kind', edge: 'correct' }],
  ['a jittered sample', POINTS, { jitter: true, sample: 9, marks: 'kind' }],
  ['points on a map', POINTS, { regions: GRID, exactLocations: true, edge: 'correct' }],
  ['a boundary with near misses', POINTS, { boundary: polygonFile(rectangle(0.201, 50, 3.5, 51)) }],
  ['weekly counts', COUNTS, { regions: GRID, edge: 'correct', cumulative: false }],
  ['a sample of counts', COUNTS, { regions: GRID, sample: 30, cumulative: false }],
  [
    'covariates',
    COUNTS,
    { regions: GRID, regionTable: BY_PERIOD, background: 'population', covariates: 'rain' },
  ],
]) {
  t.test(`other rows in the test period change nothing earlier: ${what}`, async (t) => {
    const read = (rows) =>
      readEvents(file([header, ...rows].join('\n')), {
        ...options,
        testFrom: day(TEST_FROM),
        seed: 3,
      });
    const one = await read([...earlier, ...later[0]]);
    const other = await read([...later[1], ...earlier]);
    t.strictSame(seenByFit(other), seenByFit(one));
  });
}
