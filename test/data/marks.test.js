// Columns of the events that productivity depends on, and magnitudes.
import t from 'tap';
import { readEvents } from '../../dist/index.js';
import { day, file, refuses, table } from './files.js';
import { plain, STRIPS } from './maps.js';

/** One event for each text of cells, at times 1, 2, …. */
function events(header, cells) {
  return table(`t,x,y,${header}`, cells.length, (i) => `${i + 1},${i % 3},${i % 2},${cells[i]}`);
}
const readMarks = (marks, cells, options) =>
  readEvents(events(marks, cells), { marks, ...options });
const marksOf = async (...given) => plain((await readMarks(...given)).events.marks);

t.test(
  'numbers stay as they are, and levels count against the first of the alphabet',
  async (t) => {
    const data = await readMarks('age,strain', ['30,c', '4.5,B', '61,a', '7,c', '8,a']);
    t.same(plain(data.events.marks), {
      age: [30, 4.5, 61, 7, 8],
      strain_B: [0, 1, 0, 0, 0],
      strain_c: [1, 0, 0, 1, 0],
    });
    t.match(
      data.notes.join('\n'),
      /"age": numbers from .*\n.*"strain": categories, with the baseline "a"/,
    );
  },
);

t.test('marks follow their events through the sort and the window', async (t) => {
  const path = file('t,x,y,w\n3,0,0,30\n9,1,1,NA\n1,2,1,10\n2,1,2,25\n');
  const { events } = await readEvents(path, { marks: ['w'], window: [0, 5] });
  t.same([...events.marks.w], [10, 25, 30]);
});

t.test('names keep only letters, digits and underscores', async (t) => {
  const marks = await marksOf('Âge (years)', ['<5', '5-14', '65+', 'дети', '<5']);
  t.same(Object.keys(marks), ['Age_years_5_14', 'Age_years_65_plus', 'Age_years_level4']);
});

t.test('"none" and "unknown" are levels, not missing values', async (t) => {
  t.same(Object.keys(await marksOf('v', ['full', 'none', 'unknown'])), ['v_none', 'v_unknown']);
});

for (const [what, marks, cells, message] of [
  ['a missing number', 'a', ['1', '', '3'], /"a" .* is missing in row 2 of the data/],
  ['a missing level', 'a', ['u', 'NA', 'v', ''], /missing in 2 rows .* a level of its own/],
  [
    'text among numbers',
    'a',
    ['1', '2', '3 mo'],
    /mostly numbers, but text such as "3 mo" in row 3/,
  ],
  ['a constant', 'a', ['2', '2', '2'], /is 2 throughout .* xi0/],
  ['a single level', 'a', ['u', 'u', 'u'], /is "u" throughout/],
  ['two spellings of a level', 'a', ['Male', 'male', 'f'], /differ only in letter case/],
  ['levels with one name', 'a', ['x y', 'x-y', 'a'], /would give the parameter mark_a_x_y/],
  ['a level with the name of a column', 'a,a_v', ['u,1', 'v,5', 'u,3'], /parameter mark_a_v/],
  ['a multiple', 'a,b,c', ['1,5,2', '2,3,4', '4,4,8', '3,9,6'], /"c" follows from "a", so/],
  [
    'shares that add up to one',
    'a,b',
    ['0.2,0.8', '0.5,0.5', '0.9,0.1'],
    /"b" follows from "a" and the intercept/,
  ],
  ['an identifier', 'a', Array.from({ length: 2000 }, (_, i) => `p${i}`), /2,000 levels.* Group/],
]) {
  t.test(`${what} is refused`, (t) => refuses(t, readMarks(marks, cells), message));
}

t.test('a column that is named twice is refused', (t) =>
  refuses(t, readEvents(events('a', ['1', '2']), { marks: 'a,A' }), /the column "a" twice/),
);

const onStrips = (path, options) => readEvents(path, { regions: STRIPS, seed: 1, ...options });

t.test("a row's events share its marks, and running totals run within each level", async (t) => {
  const path = table('district,date,sex,cum_cases', 3, (i) => [
    `A,${day(i)},f,${2 * (i + 1)}`,
    `A,${day(i)},m,${5 * (i + 1)}`,
  ]);
  const { events } = await onStrips(path, { marks: 'sex' });
  t.same([events.t.length, events.marks.sex_m.filter(Boolean).length], [21, 15]);
});

t.test('a mark that changes by the day does not break up a running total', async (t) => {
  const path = table('district,date,rain,cum_cases', 4, (i) => `A,${day(i)},${i * i},${2 * i + 2}`);
  t.same(
    [...(await onStrips(path, { marks: 'rain' })).events.marks.rain],
    [0, 0, 1, 1, 4, 4, 9, 9],
  );
});

t.test('a mark is not taken for a count', async (t) => {
  t.same(await marksOf('cases', ['3', '1', '7']), { cases: [3, 1, 7] });
});

t.test('a level that sums up the others is refused', (t) => {
  const path = table('district,date,sex,cases', 3, (i) =>
    [`f,${i + 1}`, 'm,4', `total,${i + 5}`].map((rest) => `A,${day(i)},${rest}`),
  );
  return refuses(t, onStrips(path, { marks: 'sex' }), /"total" in the mark "sex" sum up/);
});

t.test('magnitudes are read only when asked for', async (t) => {
  t.equal((await readEvents(events('mag', ['1', '2']))).events.magnitude, undefined);
});

t.test('the threshold is by default the least magnitude', async (t) => {
  const path = events('magType,magError,mag', ['ml,0.1,2.5', 'ml,0.2,1.5', 'mw,0.1,4']);
  const { events: read, domain } = await readEvents(path, { model: 'etas' });
  t.same([[...read.magnitude], domain.minMagnitude], [[2.5, 1.5, 4], 1.5]);
});

t.test('a threshold drops smaller events, but not those a rounding error below', async (t) => {
  const path = events('size', ['0.6', String(Math.fround(0.7)), '3', '0.69']);
  const { events: read } = await readEvents(path, { magnitude: 'size', minMagnitude: 0.7 });
  t.same([...read.magnitude], [0.7, 3]);
});

const quake = (k, magnitude) =>
  `<event><origin><time><value>${day(k)}T01:02:03Z</value></time><latitude><value>4${k}</value></latitude>` +
  `<longitude><value>1${k}</value></longitude></origin><magnitude><mag><value>${magnitude}</value></mag></magnitude></event>`;
const feature = (k, mag) => ({
  type: 'Feature',
  properties: { mag, time: 1.6e12 + 1e7 * k, magType: 'ml' },
  geometry: { type: 'Point', coordinates: [10 + k, 40 + k, 5] },
});
for (const [format, content] of Object.entries({
  QuakeML: `<?xml version="1.0"?><q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2"><eventParameters>${quake(1, 2.5)}${quake(2, 4)}</eventParameters></q:quakeml>`,
  ZMAP: '11 41 2021 3 2 2.5 7 1 2 3\n12 42 2021 3 3 4 8 1 2 3\n',
  'FDSN text': `#EventID|Time|Latitude|Longitude|MagType|Magnitude|MagAuthor\na|${day(1)}T01:02:03|41|11|Md|2.5|--\nb|${day(2)}T01:02:03|42|12|Md|4|--\n`,
  "ComCat's GeoJSON": { type: 'FeatureCollection', features: [feature(1, 2.5), feature(2, 4)] },
})) {
  t.test(`the magnitudes of ${format} are found`, async (t) => {
    t.same([...(await readEvents(file(content), { model: 'etas' })).events.magnitude], [2.5, 4]);
  });
}

t.test('a few events without a magnitude are left out, and many are refused', async (t) => {
  const withBlanks = (blanks) =>
    events(
      'mag',
      Array.from({ length: 100 }, (_, i) => (i < blanks ? '' : i / 20)),
    );
  const { notes } = await readEvents(withBlanks(3), { model: 'etas' });
  t.match(notes.join(), /Dropped 3 rows with no magnitude .*That leaves 97\./);
  await refuses(
    t,
    readEvents(withBlanks(30), { model: 'etas' }),
    /30 of 100 rows have no magnitude/,
  );
});

t.test('a code for an unknown magnitude draws a warning', async (t) => {
  const { warnings } = await readEvents(events('mag', ['2', '-999', '3']), { model: 'etas' });
  t.match(warnings.join(), /magnitude of -999/);
});

t.test('blasts among the earthquakes that are read draw a warning', async (t) => {
  const named = ['3,earthquake', '1,quarry blast', '2,Explosion', '2,volcanic earthquake'];
  const warningsOf = async (header, cells, options) =>
    (await readEvents(events(header, cells), { area: 1, window: [0, 5], ...options })).warnings;
  t.match(await warningsOf('mag,EventType', named), [/2 of the 4 events as blasts.* is row 2 /]);
  t.match(await warningsOf('mag,type', named, { minMagnitude: 2 }), [/1 of the 3 events/]);
  t.match(await warningsOf('type', ['eq', 'qb', 'eq']), [/1 of the 3 events/]);
  t.same(await warningsOf('mag,type', named, { minMagnitude: 3 }), [], 'none is left');
  t.same(await warningsOf('mag,type', named, { marks: 'type' }), [], 'they are modelled');
  t.same(await warningsOf('type', ['theft', 'explosion', 'theft']), [], 'no earthquakes');
});

t.test('a catalogue without magnitudes is refused', (t) =>
  refuses(t, readEvents(events('depth', ['2', '3']), { model: 'etas' }), /found no magnitude/),
);
