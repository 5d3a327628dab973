// The population's densities, and their mean over the area.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readEvents } from '../../dist/index.js';
import { assertRelative } from '../support/assert.js';

const folder = t.testdir();
function write(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** Four strips side by side, of areas 1, 2, 3 and 4 million. Only A and C have events. */
function writeMap(name, densities = []) {
  const features = [...'ABCD'].map((id, k) => {
    const [west, east] = [k, k + 1].map((edge) => 500 * edge * (edge + 1));
    const ring = [
      [west, 0],
      [east, 0],
      [east, 1000],
      [west, 1000],
      [west, 0],
    ];
    const geometry = { type: 'Polygon', coordinates: [ring] };
    return { type: 'Feature', properties: { id, density: densities[k] }, geometry };
  });
  return write(name, JSON.stringify({ type: 'FeatureCollection', features }));
}

const cases = write('cases.csv', 't,id,density\n0.5,A,7\n1.7,C,9\n2.1,C,9\n');
const [bare, described] = [writeMap('bare.json'), writeMap('full.json', [10, 0, 30, 40])];
const table = write('table.csv', 'id,density\nA,1\nB,2\nC,3\nD,4\n');
const read = (options) => readEvents(cases, { background: 'population', seed: 1, ...options });
const people = ({ domain }) => (domain.meanDensity * domain.area) / 1e6;

t.test('every region of a table counts as observed', async (t) => {
  const data = await read({ regions: bare, regionTable: table });
  assertRelative(t, people(data), 1 + 4 + 9 + 16, 1e-12);
  t.same([...data.events.density], [1, 3, 3]);
});

t.test("a box cuts the table's regions", async (t) => {
  const data = await read({ regions: bare, regionTable: table, bbox: [0, 0, 6000, 1000] });
  assertRelative(t, people(data), 1 + 4 + 9, 1e-12);
});

t.test(
  "a map's densities outrank the events' own, over the regions among the events",
  async (t) => {
    const data = await read({ regions: described });
    assertRelative(t, people(data), 10 + 0 + 90, 1e-12);
    t.same([...data.events.density], [10, 30, 30]);
  },
);

t.test("the events' own densities do not speak for a large region without events", async (t) => {
  await t.rejects(read({ regions: bare }), {
    name: 'InputError',
    message: /1 region, or 33.3% of the area/,
  });
  t.equal((await read({ regions: bare, meanDensity: 5 })).domain.meanDensity, 5);
});

t.test('a learned background gets the population only where it is given', async (t) => {
  const learned = (options) => read({ background: 'learned', regions: bare, ...options });
  t.equal((await learned({})).events.density, undefined);
  assertRelative(t, people(await learned({ regionTable: table })), 30, 1e-12);
});

t.test("a mean density that is far from the events' own draws a warning", async (t) => {
  const points = write(
    'few.csv',
    't,x,y,density\n0.5,200,300,100\n1.7,900,500,400\n2.1,500,900,400\n',
  );
  const warningsAt = async (meanDensity) =>
    (await readEvents(points, { background: 'population', meanDensity })).warnings.join();
  t.match(await warningsAt(200 / 2.59), /suggest about 200/);
  t.equal(await warningsAt(180), '');
});
