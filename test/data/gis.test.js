// GIS files and bulletins that are easy to misread, and county codes that have changed.
import { copyFileSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { DatabaseSync } from 'node:sqlite';
import { gunzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { unzipSync } from 'fflate';
import t from 'tap';
import { axesOfDefinition } from '../../dist/data/space/coordinate-systems.js';
import { readTable } from '../../dist/data/table/read-table.js';
import { readEvents } from '../../dist/index.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { day, file, fixture, instantOf, refuses, shapefile, table, zip } from './files.js';
import { rectangle } from './maps.js';

// No time may depend on the machine's zone.
process.env.TZ = 'America/New_York';

const gis = (name, options) => readEvents(fixture(`gis/${name}`), options);
const partsOf = (name) => unzipSync(readFileSync(fixture(`gis/${name}`)));
const textOf = (bytes) => Buffer.from(bytes).toString();

for (const name of ['south-africa-lo19', 'new-zealand-map-grid', 'krovak']) {
  t.test(`${name} stays planar, with a note`, async (t) => {
    const { projection, units, notes } = await gis(`${name}.zip`);
    t.strictSame([projection, units.space], [undefined, 'm']);
    t.match(notes.join(), /kept planar/);
  });
}

t.test('points far from where their system is used are not turned into degrees', async (t) => {
  const british = textOf(partsOf('deleted-records.zip')['events.prj']);
  const [longitude, latitude] = axesOfDefinition(british, [[530_000, 180_000]]).convert([
    530_000, 180_000,
  ]);
  assertNear(t, Math.hypot(longitude + 0.13, latitude - 51.5), 0, 0.01, 'London');
  t.equal(axesOfDefinition(british, [[530_000, 5_700_000]]).convert, undefined);
});

t.test('systems that proj4 misplaces by many degrees stay planar', async (t) => {
  const { ProjectedCoordinateSystems: systems } = createRequire(import.meta.url)(
    '@esri/proj-codes/pe_list_projcs.json',
  );
  const axesOf = (code, point) =>
    axesOfDefinition(systems.find(({ latestWkid }) => latestWkid === code).wkt, [point]);
  // The points are PROJ's, for 36°E 78°N, 176°E 39°S and 36°E 72°S.
  t.equal(axesOf(3413, [1_288_448, -204_070]).areDegrees, false);
  t.equal(axesOf(3994, [6_394_779, -3_548_309]).areDegrees, false);
  const antarctic = [1_158_724, 1_594_847];
  t.strictSame(axesOf(3031, antarctic).convert(antarctic).map(Math.round), [36, -72]);
});

t.test('a map is checked as points are', async (t) => {
  const lo19 = textOf(partsOf('south-africa-lo19.zip')['events.prj']);
  const map = file(
    shapefile({ A: rectangle(30_000, 3_750_000, 40_000, 3_760_000).reverse() }, lo19),
  );
  const { domain, notes } = await readEvents(file('t,region\n1,A\n2,A\n'), { regions: map });
  t.equal(domain.area, 1e8);
  t.match(notes.join(), /kept planar/);
});

t.test('deleted records are skipped', async (t) => {
  const { events, notes } = await gis('deleted-records.zip');
  t.equal(events.t.length, 30);
  t.match(notes.join(), /Skipped 10 records/);
});

t.test('text is read in the code page of the .cpg, or else of the header', async (t) => {
  const cells = async (path) => (await readTable(path)).rows.flatMap((row) => row.cells).join();
  t.match(await cells(fixture('gis/cp932.zip')), /\p{Script=Han}{2}/u);
  const layer = unzipSync(shapefile({ '########': rectangle(0, 0, 1, 1).reverse() }, ''));
  for (const [key, encoding, cpg, language = 0] of [
    ['Київ', 'windows-1251', 'ANSI 1251'],
    ['Łódź', 'iso-8859-2', '88592'],
    ['Köln', 'cp850', 'OEM 850'],
    ['서울', 'cp949', '949\r\n'],
    ['東京', 'utf-8', '65001'],
    ['北京', 'gbk', undefined, 0x4d],
  ]) {
    const dbf = Buffer.from(layer['map.dbf']).fill(' ', 66);
    iconv.encode(key, encoding).copy(dbf, 66);
    dbf[29] = language;
    const regions = file(
      zip({ 'map.shp': layer['map.shp'], 'map.dbf': dbf, ...(cpg && { 'map.cpg': cpg }) }),
    );
    const dataset = await readEvents(file(`t,region\n1,${key}\n2,${key}\n`), { regions });
    t.strictSame(dataset.regions.keys, [key]);
  }
});

t.test("a GeoPackage's saved edits are read from its log", async (t) => {
  const open = file(gunzipSync(readFileSync(fixture('gis/two-layers.gpkg.gz'))));
  const database = new DatabaseSync(open);
  database.exec('PRAGMA journal_mode = WAL');
  const triggers = database.prepare("SELECT name FROM sqlite_master WHERE type = 'trigger'");
  for (const { name } of triggers.all()) {
    database.exec(`DROP TRIGGER "${name}"`);
  }
  database.exec('DELETE FROM other WHERE rowid <= 5');
  const [withLog, without] = [file(readFileSync(open)), file(readFileSync(open))];
  copyFileSync(`${open}-wal`, `${withLog}-wal`);
  const zipped = file(
    zip({ 'a.gpkg': readFileSync(open), 'a.gpkg-wal': readFileSync(`${open}-wal`) }),
  );
  database.close();
  const read = await Promise.all(
    [without, withLog, zipped].map((path) => readEvents(path, { sheet: 'other' })),
  );
  t.strictSame(
    read.map(({ events }) => events.t.length),
    [12, 7, 7],
  );
  t.not(read[0].hash, read[1].hash);
});

t.test("Excel's ISO date cells keep their clock", async (t) => {
  t.equal(
    instantOf(await readEvents(fixture('agencies/iso-date-cells.xlsx')), 0),
    '2020-03-01T14:05:00',
  );
});

const ndk = (time, place, exponent, moment) => `PDEW ${time} ${place}  25.0 5.0 0.0 SOMEWHERE
C202001010000A   B: 10   10  40 S: 20   30  50 M:  0    0   0 CMT: 1 TRIHD:  1.0
CENTROID:      1.0 0.1  10.10 0.01  120.10 0.01  20.0  1.0 FREE S-20200401000000
${exponent}  1.000 0.100 -0.500 0.100 -0.500 0.100  0.100 0.100 -0.100 0.100  0.100 0.100
V10   1.000 50  10  -0.100 20 140  -0.900 20 240   ${moment}  10 30  140 130 70   60
`;

t.test('NDK gives the hypocentre and the moment magnitude', async (t) => {
  const bulletin =
    ndk('2020/01/01 01:20:05.4', ' 10.00  120.00', 25, '1.259') +
    ndk('2020/01/03 23:59:60.0', '-11.50 -179.50', 28, '1.259');
  const { rows } = await readTable(file(bulletin));
  t.strictSame(rows[1].cells.slice(2), ['-11.50', '-179.50', '25.0', '8.00']);
  const dataset = await readEvents(file(bulletin), { model: 'etas' });
  t.strictSame(
    [instantOf(dataset, 0), instantOf(dataset, 1)],
    ['2020-01-01T01:20:05', '2020-01-04T00:00:00'],
  );
  t.strictSame([...dataset.events.magnitude], [6, 8]);
  await refuses(t, readTable(file(bulletin.slice(0, -170))), /line 6.*NDK/);
});

const counties = (codes, options) =>
  readEvents(
    table('fips,week,cases', 2, (i) => codes.map((code) => `${code},${day(7 * i)},2`)),
    { regions: 'us-counties', seed: 1, ...options },
  );

t.test('Connecticut is divided as the data divide it', async (t) => {
  const published = await readEvents(fixture('agencies/connecticut-2022-regions.csv'), {
    regions: 'us-counties',
  });
  t.equal(published.events.t.length, 96);
  const old = await counties([1, 3, 5, 7, 9, 11, 13, 15].map((code) => 9000 + code));
  const planning = await counties([1, 2, 3, 4, 5, 6, 7, 8, 9].map((code) => 9100 + 10 * code));
  assertRelative(t, planning.domain.area, old.domain.area, 0.01, 'the same state');
  t.strictSame([old.warnings, planning.warnings], [[], []]);
  t.match(
    (await counties(['09001', '09110'])).warnings.join(),
    /both the old and the new parts of Connecticut/,
  );
  const [whole, parts] = [await counties(['02261']), await counties(['02063', '02066'])];
  assertRelative(t, parts.domain.area, whole.domain.area, 0.02, 'Valdez-Cordova');
});

t.test(
  'a former county is read as its successor, and a code of no county is left out',
  async (t) => {
    const regionTable = file('fips,density\n46113,3\n51515,900\n51019,40\n');
    const { regions, notes } = await counties(['46113', '51515'], {
      regionTable,
      model: 'varying',
    });
    t.strictSame(
      new Map(regions.keys.map((key, i) => [key, regions.density[i]])),
      new Map([
        ['46102', 3],
        ['51019', 40],
      ]),
    );
    t.match(notes.join(), /former counties "46113", "51515"/);
    const { events, warnings } = await counties(['6037.0', '90006.0', '06000', '06999']);
    t.equal(events.t.length, 4);
    t.match(warnings.join(), /Dropped 6 rows of totals or of no one region/);
  },
);
