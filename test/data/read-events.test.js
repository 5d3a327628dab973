import { readdirSync } from 'node:fs';
import { geoArea, geoAzimuthalEqualArea, geoGraticule } from 'd3-geo';
import t from 'tap';
import { unproject } from '../../dist/data/space/projection.js';
import { readEvents } from '../../dist/data/events/read-events.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { ROOT, start } from '../support/cli.js';
import { needsRealData, realData } from '../support/needs.js';
import { file, refuses } from './files.js';

const RADIUS = 6371.0072;
const DATED =
  'date,lon,lat\n2020-03-03 12:00,11,46\n2020-03-01 06:00,10,45\n2020-03-05 18:00,12,47\n';

const read = (content, options) => readEvents(file(content), options);
const times = async (content, options) => [...(await read(content, options)).events.t];

t.test('numbers stay as given, sorted by time', async (t) => {
  const content =
    'day,fips,LON,Lat,density\n7.25,06085,-121.5788,37.17803,\n2,04019,-111.16699,32.35753,9\n';
  const dataset = await read(content, { projection: 'none', area: 830, window: [0, 1099] });
  t.strictSame(dataset.events, {
    t: Float64Array.of(2, 7.25),
    x: Float64Array.of(-111.16699, -121.5788),
    y: Float64Array.of(32.35753, 37.17803),
  });
  t.strictSame(dataset.domain, { area: 830, window: [0, 1099] });
  t.strictSame(
    [[...dataset.rows], dataset.units, dataset.warnings],
    [[2, 1], { time: 'days', space: 'degrees' }, []],
  );
  t.notOk(dataset.projection ?? dataset.coarse ?? dataset.regions ?? dataset.kmPerUnit);
  const varying = await read(content, { model: 'varying', area: 1, window: [0, 9] });
  t.strictSame([...varying.events.density], [9]);
  t.match(varying.warnings, [/Dropped 1 row with no density/]);
  t.equal((await read('t,x_m,y_m\n1,0,1\n2,3,5\n')).kmPerUnit, 0.001);
});

t.test('the projection and the area agree with d3-geo', async (t) => {
  const { events, projection, domain, kmPerUnit } = await read(DATED);
  const [longitude, latitude] = projection.centre;
  const project = geoAzimuthalEqualArea()
    .rotate([-longitude, -latitude])
    .scale(RADIUS)
    .translate([0, 0]);
  for (const i of [0, 1, 2]) {
    const [x, y] = project([10 + i, 45 + i]);
    assertNear(t, Math.hypot(events.x[i] - x, events.y[i] + y), 0, 1e-8, 'distance from d3');
    const back = unproject(projection, events.x[i], events.y[i]);
    assertNear(t, Math.hypot(back[0] - 10 - i, back[1] - 45 - i), 0, 1e-10, 'round trip');
  }
  const box = geoGraticule()
    .extent([
      [10, 45],
      [12, 47],
    ])
    .precision(0.01)
    .outline();
  assertRelative(t, domain.area, geoArea(box) * RADIUS ** 2, 1e-5, 'area');
  t.equal(kmPerUnit, 1);
  t.strictSame(
    (await read(DATED.replace('lon,lat', 'x,y'), { projection: 'equal-area' })).events,
    events,
  );
});

t.test('dates become days, and the window and the box keep what is inside', async (t) => {
  t.match(await read(DATED), {
    timeOrigin: '2020-03-01T00:00:00.000Z',
    domain: { window: [0.25, 4.75] },
  });
  const windowed = await read(DATED, { window: ['2020-03-02', '2020-03-05'] });
  t.strictSame(
    [[...windowed.events.t], windowed.domain.window],
    [
      [1.5, 3.75],
      [0, 4],
    ],
    'the last day counts',
  );
  t.strictSame(await times(DATED, { window: [0, 3] }), [0.25, 2.5]);
  t.strictSame(await times(DATED, { bbox: [10.5, 40, 13, 50] }), [0.5, 2.75]);
  t.equal((await read('t,x,y\n1,1,1\n2,2,2\n3,9,9\n', { bbox: [0, 0, 4, 5] })).domain.area, 20);
  await refuses(
    t,
    read(DATED, { window: ['2021-01-01', '2021-02-01'] }),
    /No events.*from 2020-03-01/,
  );
  await refuses(t, read(DATED, { window: [3, 1] }), /start before its end/);
  await refuses(t, read(DATED, { bbox: [12, 40, 10, 50] }), /lower left corner first/);
  await refuses(t, read(DATED, { bbox: [0, 0, 1, 1] }), /No events.*span 10,45,12,47/);
  await refuses(
    t,
    read('t,x,y\n1,1,1\n2,2,2\n', { window: ['2020-01-01', '2020-02-01'] }),
    /two numbers/,
  );
});

t.test('the choice of columns', async (t) => {
  const table = (header, ...rows) =>
    [`${header},x,y`, ...rows.map((row, i) => `${row},${i + 1},${i + 1}`)].join('\n');
  const wanted = [0.25, 1.5];
  const cases = [
    table('updated,Date', '2021-01-01,2020-03-01 06:00', '2021-01-09,2020-03-02 12:00'),
    table('Updated On,occurred', '2021-01-01,2020-03-01 06:00', '2021-01-09,2020-03-02 12:00'),
    table('TIME,DATE', '6:00 AM,2020-03-01', '12:00,2020-03-02'),
    table('onset_date,onset_time', '03/13/2020 12:00:00 AM,06:00', '03/14/2020 12:00:00 AM,12:00'),
    table('year,month,day,hour', '2020,3,31,6', '2020,4,1,12'),
    'time x y\n2020-03-01 06:00 1 1\n2020-03-02 12:00 2 2\n',
  ];
  for (const content of cases) t.strictSame(await times(content), wanted, content.split('\n')[0]);
  t.strictSame(
    await times(table('date,hhmm', '2020-03-01,600', '2020-03-02,1200'), { time: 'date,hhmm' }),
    wanted,
  );
  const rivals = table('onset_date,report_date', '2020-03-01,2020-03-01', '2020-03-02,2020-03-05');
  await refuses(
    t,
    read(rivals),
    /"onset_date", "report_date" could be the time. Choose with --time/,
  );
  t.strictSame(await times(rivals, { time: 'Report Date' }), [0, 4]);
  const both = 't,x,y,longitude,latitude\n1,100,200,10,45\n2,300,500,11,46\n';
  t.ok((await read(both)).projection, 'longitude and latitude outrank x and y');
  t.strictSame([...(await read(both, { x: 'x' })).events.y], [200, 500]);
  t.strictSame(await times('1 2 3\n4 5 6\n', { time: '3', x: '1', y: '2' }), [3, 6]);
  await refuses(t, read(both, { time: 'when' }), /no column "when" for --time/);
  await refuses(t, read('t,x,x,y\n1,2,3,4\n'), /Choose with --x/);
  await refuses(t, read('t,a,b\n1,2,3\n'), /--x and --y/);
  await refuses(t, read(both, { model: 'varying' }), /needs population densities/);
});

t.test('bad values and options', async (t) => {
  await refuses(t, read('t,x,y\n1,1,1\n\n2,2,oops\n3,3,3\n'), /line 4, column "y": "oops"/);
  await refuses(t, read('t,x,y\nsoon,1,1\n2,2,2\n3,3,3\n'), /line 2, column "t": "soon"/);
  await refuses(
    t,
    read('t,x,y,density\n1,1,1,0\n', { model: 'varying' }),
    /not a positive density/,
  );
  await refuses(t, read('t,x,y\n1,1,1\n2,1,2\n'), /no area.*--area/);
  await refuses(t, read('t,x,y\n1,1,1\n1,2,2\n'), /same time/);
  await refuses(t, read(`${DATED}2020-03,1,1\n`), /line 5.*mixes months with full dates/);
  const slip = `${DATED}${'2020-03-02,11,46\n'.repeat(60)}2002-03-02,11,46\n`;
  t.match((await read(slip)).warnings, [/2002-03-02 is far from nearly all others/]);
  await refuses(t, read(DATED, { bbbox: [] }), /Unknown option "bbbox"/);
  await refuses(t, read(DATED, { area: -1 }), /area must be a positive/);
  await refuses(t, read(DATED, { bbox: [1, 2] }), /four numbers/);
  t.match((await read(`${DATED}NA,1,1\n2020-03-02,,\n`)).warnings, [
    /2 rows with no time or no coordinates.*row 4/,
  ]);
});

t.test('faults of geography are noticed', async (t) => {
  const points = (...places) =>
    ['t,lon,lat', ...places.map((place, i) => `${i},${place}`)].join('\n');
  const swapped = points('34,-118', '35,-119');
  await refuses(t, read(swapped), /swapped, add --x "lat" --y "lon"/);
  t.match((await read(swapped, { x: 'lat', y: 'lon' })).projection.centre, [-118.5, 34.5]);
  t.match((await read(points('41.8,-87.6', '41.9,-87.7'))).warnings, [/swapped/]);
  const nullIsland = await read(points('10,45', '0,0', '11,46'));
  t.match([nullIsland.events.t.length, nullIsland.warnings], [2, [/at \(0, 0\)/]]);
  t.strictSame((await read(points('0.5,0.5', '0,0', '-1,1'))).warnings, []);
  const fiji = await read(points('179.5,-17', '-179.5,-18'));
  assertRelative(
    t,
    fiji.domain.area,
    (await read(points('9.5,-17', '10.5,-18'))).domain.area,
    1e-12,
  );
  assertNear(t, fiji.events.x[1] - fiji.events.x[0], 106, 1, 'km across the meridian');
  t.match(fiji.notes.join(), /180th meridian/);
  t.strictSame(
    await times(points('179.5,-17', '-179.5,-18', '0,-17'), { bbox: [170, -20, -170, -10] }),
    [0, 1],
  );
  t.match((await read(points('-100,40', '20,50', '140,35'))).warnings, [/too wide/]);
});

t.test('jitter draws within the rounding step', async (t) => {
  const rows = Array.from(
    { length: 2000 },
    (_, i) => `${i},${10 + (i % 2) / 4},${45 + (i % 2) / 2}`,
  );
  const content = `t,lon,lat\n${rows.join('\n')}`;
  const { events, projection, coarse } = await read(content, { jitter: true, seed: 1 });
  const offsets = rows.map((_, i) => {
    const [longitude, latitude] = unproject(projection, events.x[i], events.y[i]);
    return Math.max(Math.abs(longitude - 10 - (i % 2) / 4), Math.abs(latitude - 45 - (i % 2) / 2));
  });
  t.equal(coarse.kind, 'cells');
  assertNear(t, Math.max(...offsets), 0.125, 0.001, 'the largest offset');
  assertNear(
    t,
    offsets.filter((offset) => offset < 0.0625).length / 2000,
    0.25,
    0.03,
    'inner share',
  );
  t.equal((await read('t,x,y\n1,5,5\n2,5,5\n', { jitter: 2 })).domain.area, 4);
  await refuses(t, read('t,x,y\n1,0.12345678912,1\n2,2,2\n', { jitter: true }), /needs a step/);
});

t.test('the flags, on standard input, in another zone and locale', async (t) => {
  const script = `
    import { Command } from 'commander';
    import { addInputFlags, loadInput } from './dist/cli/input-flags.js';
    const command = addInputFlags(new Command()).parse(process.argv.slice(1), { from: 'user' });
    console.log(String((await loadInput('-', { ...command.opts(), model: 'constant' })).events.t));`;
  const flags = ['--bbox', '-20,-5,11.5,50', '--window', '2020-02-29,2020-03-31'];
  const { stdout, stderr } = await start(
    process.execPath,
    ['--input-type=module', '-e', script, '--', ...flags],
    {
      cwd: ROOT,
      input: `${DATED}2020-03-02,,\n`,
      env: { TZ: 'Pacific/Auckland', LC_ALL: 'de_DE.UTF-8' },
    },
  ).finished;
  t.equal(stdout, '1.25,3.5\n');
  t.match(stderr, /Columns: time "date".*\nwarning: Dropped 1 row/s);
});

t.test('GeoJSON points', async (t) => {
  const path = `${ROOT}node_modules/vega-datasets/data/earthquakes.json`;
  const {
    default: { features },
  } = await import(path, { with: { type: 'json' } });
  const inside = features.filter(
    ({
      geometry: {
        coordinates: [x, y],
      },
    }) => x >= -125 && x <= -114 && y >= 32 && y <= 42,
  );
  const { events, rows, timeOrigin } = await readEvents(path, { bbox: [-125, 32, -114, 42] });
  t.equal(events.t.length, inside.length);
  assertNear(
    t,
    Date.parse(timeOrigin) + events.t[9] * 864e5,
    features[rows[9] - 1].properties.time,
    0.01,
  );
  const line = {
    type: 'Feature',
    properties: { t: 1 },
    geometry: { type: 'LineString', coordinates: [] },
  };
  await refuses(
    t,
    read({ type: 'FeatureCollection', features: [line] }),
    /feature 1.*must be points/,
  );
});

t.test('published files need no flags', needsRealData, async (t) => {
  const sizes = {
    chicago: 6884,
    dc: 5022,
    hagelloch: 188,
    imdepi: 636,
    ingv: 1207,
    rabies: 123,
    usgs: 8826,
  };
  for (const name of readdirSync(realData('data/events')).filter(
    (name) => !name.endsWith('json'),
  )) {
    const { events } = await readEvents(realData(`data/events/${name}`));
    t.equal(events.t.length, sizes[name.split('-')[0]], name);
  }
});
