// Boundaries, outlines, exact locations on a map, and the shapes of regions.
import t from 'tap';
import { isInside, regionLocator } from '../../dist/data/space/locate.js';
import { readEvents } from '../../dist/index.js';
import { assertRelative } from '../support/assert.js';
import { needsRealData, realData } from '../support/needs.js';
import { refuses, table } from './files.js';
import { mapFile, polygonFile, rectangle, signedAreas, STRIPS, total } from './maps.js';

const points = (header, ...cells) =>
  table(`t,${header}`, cells.length, (i) => `${i + 1},${cells[i]}`);
const FRAME = polygonFile(rectangle(0, 0, 10, 10).reverse(), rectangle(4, 4, 6, 6));
const sphereBox = (width, south, north) =>
  6371.0072 ** 2 *
  ((width * Math.PI) / 180) *
  (Math.sin((north * Math.PI) / 180) - Math.sin((south * Math.PI) / 180));

t.test('a boundary sets the area, and has its inside on the left', async (t) => {
  const { domain } = await readEvents(points('x,y', '1,1', '2,3'), { boundary: FRAME });
  t.same([domain.area, signedAreas(domain.boundary)], [96, [100, -4]]);
});

t.test('events outside or in a hole are left out, and those on the line kept', async (t) => {
  const path = points('x,y', '1,1', '5,5', '10,10', '10.005,3', '4,5', '10.000001,2', '-3,2');
  const { events, notes } = await readEvents(path, { boundary: FRAME });
  t.same([...events.t], [1, 3, 5, 6]);
  t.match(notes.join(), /Dropped 3 rows outside --boundary/);
});

t.test('a file that was cut to the boundary already keeps its near misses', async (t) => {
  const { notes } = await readEvents(points('x,y', '1,1', '10.005,3'), { boundary: FRAME });
  t.match(notes.join(), /Kept 1 row just outside --boundary, by at most 0.005.*Read 2 events/);
});

t.test(
  'a boundary in degrees has its area on the sphere, across the 180th meridian too',
  async (t) => {
    const boundary = polygonFile(rectangle(170, 40, -170, 60));
    const path = points('lon,lat', '175,45', '-175,55', '0,50');
    const { events, domain } = await readEvents(path, { boundary });
    assertRelative(t, domain.area, sphereBox(20, 40, 60), 1e-5);
    t.same(
      Array.from(events.x, (x, i) => isInside(domain.boundary)(x, events.y[i])),
      [true, true],
    );
  },
);

t.test('without a boundary, only the edge correction gets an outline: the box', async (t) => {
  const path = points('lon,lat', '-100,10', '20,30', '-40,20');
  t.equal((await readEvents(path)).domain.boundary, undefined);
  const { domain } = await readEvents(path, { edge: 'correct' });
  assertRelative(t, total(signedAreas(domain.boundary)), sphereBox(120, 10, 30), 1e-5);
});

t.test("the regions' outline keeps only the outer ring and the hole", async (t) => {
  const cells = [0, 1, 2, 3, 5, 6, 7, 8].map((k) => {
    const [x, y] = [1000 * (k % 3), 1000 * Math.floor(k / 3)];
    const ring = rectangle(x, y, x + 1000, y + 1000);
    return [`r${k}`, [k % 2 ? ring.reverse() : ring]];
  });
  const regions = mapFile(Object.fromEntries(cells));
  const { domain } = await readEvents(points('district', 'r0', 'r8'), { regions, edge: 'correct' });
  t.same(signedAreas(domain.boundary), [9e6, -1e6]);
  t.same(
    domain.boundary.map((ring) => ring.length / 2),
    [12, 4],
  );
});

t.test('counts by region keep the regions that lie mostly within a boundary', async (t) => {
  const boundary = polygonFile(rectangle(0, 0, 3500, 1000));
  const data = await readEvents(points('district', 'A', 'A', 'C'), { regions: STRIPS, boundary });
  t.same(
    [data.events.t.length, data.domain.area, signedAreas(data.domain.boundary)],
    [2, 3e6, [3e6]],
  );
});

const SOME = points('x,y', '1,1', '2,3');
for (const [what, options, message, path = SOME] of [
  [
    'a boundary elsewhere',
    { boundary: polygonFile(rectangle(50, 50, 60, 60)) },
    /No event lies within .* 50,50,60,60/,
  ],
  [
    'a planar boundary for degrees',
    { boundary: STRIPS },
    /in degrees too/,
    points('lon,lat', '1,1', '2,3'),
  ],
  [
    'a boundary that overlaps itself',
    { boundary: mapFile({ a: [rectangle(0, 0, 5, 5)], b: [rectangle(1, 1, 6, 6)] }) },
    /overlap/,
  ],
  ['a boundary beside a box', { boundary: FRAME, bbox: [0, 0, 5, 5] }, /Keep one/],
  [
    'an edge correction for an area without an outline',
    { edge: 'correct', area: 50 },
    /needs the outline/,
  ],
  ['exact locations without a map', { exactLocations: true }, /Give --regions/],
]) {
  t.test(`${what} is refused`, (t) => refuses(t, readEvents(path, options), message));
}

const exactly = (path) => readEvents(path, { regions: STRIPS, exactLocations: true });
const keysOf = ({ regions }) => Array.from(regions.ofEvent, (r) => regions.keys[r]);

t.test('exact locations stay, and take the region that holds them or is very near', async (t) => {
  const data = await exactly(points('x,y,id', '500,500,1', '6010,20,2', '2000,900,3', '9000,0,4'));
  t.same(
    [[...data.events.x], keysOf(data), data.coarse],
    [[500, 6010, 2000], ['A', 'C', 'B'], undefined],
  );
  t.match(data.warnings.join(), /Dropped 1 row outside every region/);
});

t.test('a column of regions outranks the points, which fill its blanks', async (t) => {
  const data = await exactly(
    points('x,y,district', '500,500,A', '500,600,C', '2000,900,', '9,9,A'),
  );
  t.same(keysOf(data), ['A', 'C', 'B', 'A']);
  t.match(data.warnings.join(), /In 1 row the point lies well outside the region named/);
});

t.test('points that plainly do not belong to the map are refused', (t) =>
  refuses(
    t,
    exactly(points('x,y,district', '500,4000,A', '600,5000,C')),
    /2 of 2 points lie outside/,
  ),
);

t.test(
  'the shapes list the regions without events too, and hold the locations drawn',
  async (t) => {
    const path = table('t,fips', 300, (i) => `${i},${['06037', '06071', '06073'][i % 3]}`);
    const data = await readEvents(path, { regions: 'us-counties', seed: 1 });
    const { events, regionShapes, domain } = data;
    t.equal(regionShapes.find(({ key }) => key === '06059').name, 'Orange');
    assertRelative(
      t,
      total(signedAreas(regionShapes.flatMap((r) => r.polygons.flat()))),
      domain.area,
      1e-9,
    );
    const locate = regionLocator(regionShapes);
    t.same(
      Array.from(events.x, (x, i) => regionShapes[locate(x, events.y[i])].key),
      keysOf(data),
    );
    t.equal(locate(1e4, 0), -1);
  },
);

t.test('a point is inside a star exactly when its distance says so', (t) => {
  const radius = (angle) => 2 + Math.sin(7 * angle);
  const angles = Array.from({ length: 5000 }, (_, k) => (2 * Math.PI * k) / 5000);
  const at = (angle, scale) =>
    [Math.cos(angle), Math.sin(angle)].map((v) => scale * radius(angle) * v);
  const inside = isInside([Float64Array.from(angles.flatMap((angle) => at(angle, 1)))]);
  t.ok(angles.every((angle) => inside(...at(angle, 0.999)) && !inside(...at(angle, 1.001))));
  t.end();
});

t.test("the benchmark's catalogues lie within their boundaries", needsRealData, async (t) => {
  for (const [name, size] of [
    ['san-jacinto', 58_634],
    ['california', 92_260],
  ]) {
    const path = realData(`data/earthquakes/${name}`);
    const { events } = await readEvents(`${path}.csv.gz`, { boundary: `${path}-boundary.geojson` });
    t.equal(events.t.length, size, name);
  }
});
