import { geoArea, geoContains } from 'd3-geo';
import t from 'tap';
import { feature } from 'topojson-client';
import atlas from 'us-atlas/counties-10m.json' with { type: 'json' };
import { drawLocations } from '../../dist/data/space/coarse-locations.js';
import { unproject } from '../../dist/data/space/projection.js';
import { readEvents } from '../../dist/data/events/read-events.js';
import { Random } from '../../dist/math/random.js';
import { mean, variance } from '../../dist/math/statistics.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { needsRealData, realData } from '../support/needs.js';
import { file, refuses, shapefile } from './files.js';

const box = (x0, y0, x1, y1) => [
  [x0, y0],
  [x0, y1],
  [x1, y1],
  [x1, y0],
  [x0, y0],
];
const region = (properties, ...coordinates) => ({
  type: 'Feature',
  properties,
  geometry: { type: 'MultiPolygon', coordinates },
});
const mapOf = (...features) => file({ type: 'FeatureCollection', features });

const MAP = mapOf(
  region(
    { code: '01', name: 'Ring', density: 10 },
    [box(0, 0, 3, 3), box(1, 1, 2, 2)],
    [box(3, 0, 5, 1)],
  ),
  region({ code: '02', name: 'Square', density: 20 }, [box(6, 0, 7, 1)]),
  region({ code: '03', name: 'Between', density: 30 }, [box(5, 0, 6, 1)]),
  region({ code: '04', name: 'Far', density: 40 }, [box(50, 0, 60, 10)]),
  region({ code: 'NA', name: 'Flat', density: 50 }, [box(4, 2, 4, 3)]),
);
const read = (content, options) =>
  readEvents(file(content), { regions: MAP, projection: 'none', seed: 1, ...options });

function tally(values) {
  const counts = {};
  for (const value of values) counts[value] = (counts[value] ?? 0) + 1;
  return counts;
}

t.test('draws are uniform over a region with a hole and two parts', async (t) => {
  const { events, coarse, domain } = await read('t,code,count\n1,1,30000\n2,1,30000\n');
  t.equal(domain.area, 10);
  const counts = tally(
    [...events.x].map((x, i) => [Math.floor(2 * x), Math.floor(2 * events.y[i])]),
  );
  t.equal(Object.keys(counts).length, 40, 'the quarter squares of the region, and no others');
  t.notOk(counts['2,2']);
  const chiSquare = Object.values(counts).reduce(
    (sum, count) => sum + (count - 1500) ** 2 / 1500,
    0,
  );
  t.ok(chiSquare > 17 && chiSquare < 72, `chi-square of ${chiSquare} on 39 degrees of freedom`);

  const draw = (locations, random) => {
    const [x, y] = [new Float64Array(60_000), new Float64Array(60_000)];
    drawLocations(locations, random, x, y);
    return x;
  };
  const random = Random.stream(2);
  const [first, second] = [draw(coarse, random), draw(coarse, random)];
  t.equal(
    String(draw(structuredClone(coarse), Random.stream(2))),
    String(first),
    'a clone draws the same',
  );
  const covariance = mean(first.map((x, i) => x * second[i])) - mean(first) * mean(second);
  assertNear(t, covariance / variance(first), 0, 0.015, 'correlation of successive draws');
});

t.test('keys, names, densities and the area', async (t) => {
  const content = 't,x,y,district\n2,99,99,2.0\n1,99,99,01\n3,99,99,\n';
  const dataset = await read(content, { model: 'varying' });
  t.strictSame(dataset.regions, {
    keys: ['01', '02'],
    names: ['Ring', 'Square'],
    density: Float64Array.of(10, 20),
    ofEvent: Uint32Array.of(0, 1),
  });
  t.strictSame([...dataset.events.density], [10, 20]);
  t.ok(dataset.events.x[1] > 6 && dataset.events.x[1] < 7, "the file's coordinates are not used");
  t.equal(dataset.domain.area, 12, 'the region between counts, and the far one does not');
  t.match(dataset.warnings, [/1 row with no region/]);
  t.strictSame((await read('t,place\n1,ring\n2,SQUARE\n')).regions.keys, ['Ring', 'Square']);

  const regionTable = file('Region;Pop. density\n2;1.234,5\n1;0,5\n4;\n');
  const tabled = await read(content, { model: 'varying', regionTable });
  t.strictSame([...tabled.events.density], [0.5, 1234.5]);
  t.not(tabled.hash, dataset.hash);
  const exact = await read(content, { model: 'varying', regionTable, regions: undefined, area: 1 });
  t.strictSame(
    [exact.coarse, [...exact.events.density]],
    [undefined, [0.5, 1234.5]],
    'a table without a map',
  );

  const flat = await read('t,code\n1,NA\n2,02\n');
  t.ok(Math.abs(flat.events.x[0] - 4) < 0.5 && flat.events.x[0] !== 4, 'a region without area');
  t.match(flat.notes.join(), /no area to "NA"/);
  t.equal((await read('t,code\n1,1\n2,2\n3,2\n', { bbox: [5, 0, 8, 1] })).domain.area, 2);
});

t.test('faults in maps and keys', async (t) => {
  await refuses(t, read('t,code\n1,1\n2,77\n3,x\n'), /lacks 2 regions of the data: "77", "x"/);
  await refuses(t, read('t,county\n1,p\n2,q\n'), /"county".*holds no keys/);
  await refuses(t, read('t,age,sex\n1,1,f\n2,2,m\n'), /No column.*--region/);
  const content = 't,code\n1,1\n2,2\n';
  const varying = (table) => read(content, { model: 'varying', regionTable: file(table) });
  await refuses(t, varying('code,density\n1,5\n'), /no positive density for 1 region: "02"/);
  await refuses(t, varying('code,density\n1,5\n2,6\n2,7\n'), /several densities/);
  await refuses(t, read(content, { regions: file(content) }), /not a map of regions/);
  await refuses(t, read(content, { regions: mapOf() }), /no polygons/);
  await refuses(t, read(content, { regions: mapOf(region({}, [[[0, 'a']]])) }), /not two numbers/);
  await refuses(t, read(content, { jitter: true }), /Leave out --jitter/);
  const regions = mapOf(
    region({ a: 1, b: 2 }, [box(0, 0, 1, 1)]),
    region({ a: 2, b: 1 }, [box(1, 0, 2, 1)]),
  );
  await refuses(t, read('t,region\n1,1\n2,2\n', { regions }), /two ways.*"region=a"/);
  t.ok((await read('t,region\n1,1\n2,2\n', { regions, region: 'region=b' })).events.x[0] > 1);
});

t.test('a Shapefile is unprojected by its .prj', async (t) => {
  const mercator = '+proj=merc +a=6378137 +b=6378137 +units=m';
  const degree = (6378137 * Math.PI) / 180;
  const regions = file(shapefile({ '007': box(10 * degree, 0, 11 * degree, degree) }, mercator));
  const { events, domain } = await read('t,geoid\n1,7\n2,7\n', { regions });
  t.ok(events.x.every((x) => x > 10 && x < 11));
  assertRelative(t, domain.area, 1, 1e-4, 'square degrees');
});

t.test('United States counties, against d3-geo', async (t) => {
  const counties = feature(atlas, atlas.objects.counties).features;
  // Los Angeles has islands, Fairfax has a hole, and the western Aleutians cross the 180th meridian.
  for (const fips of ['06037', '51059', '02016']) {
    const county = counties.find(({ id }) => id === fips);
    const content = `fips,date,cases\n${Number(fips)},2020-03-01,150\n${fips},2020-03-02,150\n`;
    const { events, projection, domain } = await read(content, {
      regions: 'us-counties',
      projection: 'auto',
    });
    const inside = [...events.x].filter((x, i) =>
      geoContains(county, unproject(projection, x, events.y[i])),
    );
    t.ok(inside.length >= 299, `${inside.length} of 300 points lie in ${fips}`);
    if (fips !== '51059')
      assertRelative(t, domain.area, geoArea(county) * 6371.0072 ** 2, 0.002, 'area');
  }
});

t.test('counts are spread over their periods', async (t) => {
  const days = async (name, stamps, options) => {
    const dataset = await read(
      `code,${name},cases\n${stamps.map((stamp) => `1,${stamp},1400`).join('\n')}`,
      options,
    );
    const counts = tally(dataset.events.t);
    return {
      counts,
      summary: [
        dataset.timeOrigin?.slice(0, 10),
        Object.keys(counts).length,
        dataset.domain.window,
      ],
    };
  };
  const weeks = ['2020-03-01', '2020-03-08'];
  const weekly = await days('week', weeks);
  t.strictSame(weekly.summary, ['2020-03-01', 14, [0, 13]]);
  t.ok(Object.values(weekly.counts).every((count) => Math.abs(count - 200) < 50));
  t.equal(
    [0, 1, 2, 3, 4, 5, 6].reduce((sum, day) => sum + weekly.counts[day], 0),
    1400,
  );
  t.strictSame((await days('week_ending', weeks)).summary, ['2020-02-24', 14, [0, 13]]);
  t.strictSame((await days('date', ['2020-01', '2020-02'])).summary, ['2020-01-01', 60, [0, 59]]);
  t.strictSame((await days('date', ['2020-01-31', '2020-02-29'])).summary, [
    '2020-01-01',
    60,
    [0, 59],
  ]);
  t.strictSame((await days('date', ['2020-03-01', '2020-03-04'])).summary, [
    '2020-03-01',
    2,
    [0, 3],
  ]);
  t.strictSame((await days('date', weeks, { period: 2 })).summary, ['2020-03-01', 4, [0, 8]]);
  t.strictSame((await days('week', [1, 2])).summary, [undefined, 14, [1, 2 + 6 / 7]]);
  const cut = await days('week', [...weeks, '2020-03-15'], {
    window: ['2020-03-03', '2020-03-17'],
  });
  t.strictSame(cut.summary, ['2020-03-03', 7, [5, 11]], 'weeks that the window cuts are left out');
});

t.test('corrections and running totals', async (t) => {
  const totals = 'day,code,cases\n1,1,2\n1,2,1\n2,1,5\n3,1,4\n4,1,6\n4,2,3\n';
  const { events, warnings } = await read(totals, { cumulative: true });
  t.strictSame(tally(events.t), { 1: 3, 2: 3, 3: 1, 4: 2 });
  t.match(warnings, [/below an earlier one in 1 /]);
  const rising = Array.from({ length: 30 }, (_, i) => `${i},1,${i}`).join('\n');
  await refuses(t, read(`day,code,cases\n${rising}`), /--cumulative.*--no-cumulative/);
  t.match((await read('day,code,cases\n1,1,2\n2,1,-1\n3,1,1\n')).warnings, [/negative count/]);
  await refuses(t, read('day,code,cases\n1,1,0\n2,1,0\n'), /Every count is zero/);
});

t.test('a sample is drawn without replacement, from the seed', async (t) => {
  const billions = 'day,code,cases\n1,1,3000000000\n2,2,1000000000\n';
  await refuses(t, read(billions), /4,000,000,000 is over the limit.*--sample/);
  const thinned = await read(billions, { sample: 10_000 });
  t.equal(thinned.events.t.length, 10_000);
  assertNear(t, tally(thinned.events.t)[1], 7500, 150, 'events of the first row');
  t.equal(String((await read(billions, { sample: 10_000 })).events.x), String(thinned.events.x));
  t.not(
    String((await read(billions, { sample: 10_000, seed: 2 })).events.x),
    String(thinned.events.x),
  );
  t.match((await read(billions, { sample: 5, seed: undefined })).notes.join(), /--seed \d+/);

  const list = `t,x,y\n${Array.from({ length: 5000 }, (_, i) => `${i},${i},${i}`).join('\n')}`;
  for (const sample of [500, 4000, 5000]) {
    const { events, rows } = await read(list, { regions: undefined, sample });
    t.equal(new Set(rows).size, sample);
    assertNear(
      t,
      mean(events.t),
      2499.5,
      3.5 * 1443 * Math.sqrt(1 / sample - 1 / 5000),
      'mean time',
    );
  }
});

t.test('published counts and districts', needsRealData, async (t) => {
  const weekly = await readEvents(realData('data/us-county-weekly.csv.gz'), {
    ...{ regions: 'us-counties', regionTable: realData('data/us-counties.csv') },
    ...{ model: 'varying', sample: 20_000, bbox: [-125, 24, -66, 50], seed: 1 },
  });
  assertRelative(t, weekly.domain.area, 7.8e6, 0.01, 'km² of the contiguous states');
  t.equal(weekly.regions.density[weekly.regions.keys.indexOf('06085')], 1500.86);
  const regions = realData('data/events/imdepi-districts.geojson');
  const imdepi = await readEvents(realData('data/events/imdepi-events.csv'), {
    regions,
    model: 'varying',
  });
  assertRelative(t, imdepi.domain.area, 357_000, 0.01, 'km² of Germany');
});
