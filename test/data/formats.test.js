// The files in fixtures/gis were written by GDAL from the made-up points.csv.
import { readFileSync } from 'node:fs';
import t from 'tap';
import { readTable } from '../../dist/data/table/read-table.js';
import { readEvents } from '../../dist/index.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { file, fixture, instantOf, refuses, table, workbook, zip } from './files.js';

// Dates of a Shapefile must not depend on the machine's zone.
process.env.TZ = 'Pacific/Auckland';

const gis = (name, options) => readEvents(fixture(`gis/${name}`), options);
const cellsOf = async (content, options) =>
  (await readTable(file(content), options)).rows.map((row) => row.cells);
const plain = await gis('points.csv');
const CSV = 't,x\n1,2\n';

const LAYERS = [
  'swiss.shp',
  'utm-shapefile.zip',
  'europe.gpkg.gz',
  'heights.gpkg.gz',
  'mercator.geojson',
  'points.geojsons',
];
for (const name of LAYERS) {
  t.test(`${name} gives the events of the table that it was made from`, async (t) => {
    const { events, timeOrigin } = await gis(name);
    t.strictSame([timeOrigin, events.t], [plain.timeOrigin, plain.events.t]);
    const offsets = events.x.map((x, i) =>
      Math.hypot(x - plain.events.x[i], events.y[i] - plain.events.y[i]),
    );
    assertNear(t, Math.max(...offsets), 0, 0.01, 'km');
  });
}

t.test('projected GeoJSON stays planar, in its own unit, even with a code like 4xxx', async (t) => {
  const { units, domain, projection } = await gis('conic.geojson');
  t.strictSame([units.space, projection], ['m', undefined]);
  assertRelative(t, domain.area / 1e6, plain.domain.area, 0.02, 'area');
});

t.test('of several layers, the user chooses', async (t) => {
  await refuses(t, gis('two-layers.gpkg.gz'), /"p", "other" with --sheet/);
  t.equal((await gis('two-layers.gpkg.gz', { sheet: 'other' })).events.t.length, 12);
});

t.test('a Shapefile that is incomplete is refused', async (t) => {
  const [shp, dbf] = ['shp', 'dbf'].map((ending) => readFileSync(fixture(`gis/swiss.${ending}`)));
  await refuses(t, cellsOf(shp), /without its .dbf/);
  await refuses(t, cellsOf(zip({ 'a.shp': shp.subarray(0, 300), 'a.dbf': dbf })), /cut short/);
});

t.test('a zip archive gives its one table, or the one that is named', async (t) => {
  const cluttered = zip({ 'README.txt': 'a', '__MACOSX/._a.csv': 'b', 'data/a.csv': CSV });
  t.strictSame(await cellsOf(cluttered), [['1', '2']]);
  const two = zip({ 'a.csv': CSV, 'b.xlsx': workbook({ S: [['t'], [7]] }) });
  await refuses(t, cellsOf(two), /several tables.*--sheet/);
  t.strictSame(await cellsOf(two, { sheet: 'b' }), [['7']]);
  await refuses(t, cellsOf(zip({ 'a.zip': zip({ 'a.csv': CSV }) })), /archive within an archive/);
});

t.test('a text of a JSON sequence may span lines', async (t) => {
  t.strictSame(await cellsOf('\x1e{\n"t": 1\n}\n\x1e{"t": 2}\n'), [['1'], ['2']]);
});

const origin = (id, hour) =>
  `<origin publicID="${id}"><time><value>2021-06-01T${hour}:00:00Z</value><uncertainty>3</uncertainty></time>` +
  '<latitude><value>46</value></latitude><longitude><value>7</value></longitude></origin>';
const quakeMl = (...events) =>
  `<quakeml><eventParameters>${events.map((event) => `<event>${event}</event>`).join('')}</eventParameters></quakeml>`;

t.test('QuakeML gives the preferred origin, and no withdrawn event', async (t) => {
  const rows = await cellsOf(
    quakeMl(
      `<pick><time><value>2000-01-01</value></time></pick>${origin('a', 10)}${origin('b', 11)}<preferredOriginID>b</preferredOriginID>`,
      `<type>not existing</type>${origin('c', 12)}`,
    ),
  );
  t.strictSame(
    rows.map((cells) => cells.slice(1, 4)),
    [['2021-06-01T11:00:00Z', '46', '7']],
  );
});

t.test('QuakeML that is cut short is refused', async (t) => {
  await refuses(
    t,
    cellsOf(quakeMl(origin('a', 10), origin('b', 11)).slice(0, -90)),
    /XML is broken/,
  );
});

t.test("ZMAP's year is that of the month, even if it was rounded up", async (t) => {
  const rows = '7 46 2022.00 12 31 3 8 23 0\n8 47 2022.00 1 1 3 8 1 0\n9 48 2022.01 1 4 3 8 1 0\n';
  t.equal(instantOf(await readEvents(file(rows)), 0), '2021-12-31T23:00:00');
});

t.test('other numbers without a header are not ZMAP', async (t) => {
  t.equal((await readTable(file('1 2 3 4 5 6 7 8 9 10\n'.repeat(3)))).columns[0], '1');
});

t.test('x and y that look like degrees get a hint', async (t) => {
  const warnings = async (header, west, options) =>
    (
      await readEvents(
        table(header, 9, (i) => `${i},${west + i / 9},${west + (i % 3)}`),
        options,
      )
    ).warnings;
  t.match(await warnings('t,x,y', 45), [/--projection equal-area/]);
  t.strictSame(await warnings('t,x,y', 45, { projection: 'none' }), []);
  t.strictSame(await warnings('t,x_km,y_km', 45), []);
  t.strictSame(await warnings('t,x,y', 0.5), []);
  t.strictSame(await warnings('t,x,y', 4500), []);
});

t.test('a character that cannot be read is noted, in any encoding', async (t) => {
  const stray = Buffer.from('town,n\nLy\x81on,1\n', 'latin1');
  for (const encoding of [undefined, 'utf-8', 'ascii']) {
    const { notes } = await readTable(file(stray), { encoding });
    t.match(notes.join(), /cannot be read.*"Ly\ufffdon,1"/);
  }
});
