// What is drawn is where the numbers say, and text stays text.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { projectInPlace } from '../../dist/data/space/projection.js';
import { band, bars, dots, line } from '../../dist/report/chart.js';
import { drawChart } from '../../dist/report/draw.js';
import { histogram } from '../../dist/report/figures.js';
import { mapChart } from '../../dist/report/map.js';
import { writeReport } from '../../dist/report/page.js';
import { percent, plain, readableTime } from '../../dist/report/phrases.js';
import { spacetimeReport } from '../../dist/report/spacetime-report.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { wordsOf } from './pages.js';

const style = { colour: '#000000' };
const draw = async (chart) => (await drawChart(chart, { width: 470, height: 200 }, 'x')).source;
const labelsOf = (svg) => [...svg.matchAll(/<text[^>]*>([^<]*)</g)].map((match) => match[1]);

function dotsOf(svg) {
  const [marks] = svg.match(/<g class="mark-symbol[^]*?<\/g>/);
  return [...marks.matchAll(/translate\(([^,]+),([^)]+)\)/g)].map(([, x, y]) => [+x, +y]);
}

t.test('dots lie where the axes say, and a log axis leaves zero out', async (t) => {
  const svg = await draw({
    x: { title: 'x' },
    y: { title: 'y', kind: 'log' },
    layers: [dots([0, 1, 2, 3, 4], [1, 100, 0, NaN, 10_000], style)],
  });
  t.equal(dotsOf(svg).join(' '), '0,200 100,100 400,0');
  t.match(labelsOf(svg).join(' '), 'x 1 3 10 30 100 300 1k 3k 10k y');
});

t.test('dates are labelled in UTC, whatever the zone of the machine', async (t) => {
  process.env.TZ = 'Pacific/Honolulu';
  const days = [Date.UTC(2020, 2, 2), Date.UTC(2020, 2, 7)];
  const layers = [line(days, [1, 2], style)];
  const svg = await draw({ x: { title: '', kind: 'date' }, y: { title: '' }, layers });
  t.equal(labelsOf(svg).slice(0, 6).join(), '2 Mar,3 Mar,4 Mar,5 Mar,6 Mar,7 Mar');
});

t.test('long curves are cut down without losing their extremes', async (t) => {
  const x = Array.from({ length: 50_001 }, (_, i) => i);
  const y = x.map((i) => (i === 31_337 ? 9 : 1));
  const edges = [...x, x.length];
  for (const { mark, rows } of [
    line(x, y, style),
    band(
      x,
      x.map(() => 0),
      y,
      style,
    ),
    bars(edges, y, style),
  ]) {
    t.ok(rows.length <= 1000, mark);
    t.equal(Math.max(...rows.flatMap((row) => [row.y, row.y2 ?? 0])), 9);
  }
});

t.test('a histogram counts every value once', async (t) => {
  const { rows } = histogram(Float64Array.of(1, 2, 20, 50, 1000), style, { bins: 3, isLog: true });
  t.same(
    rows.map(({ y, x2 }) => [y, Math.round(x2)]),
    [
      [2, 10],
      [2, 100],
      [1, 1000],
    ],
  );
});

t.test('a map across the 180th meridian stays whole, and keeps its shape', async (t) => {
  const projection = { kind: 'azimuthal-equal-area', centre: [180, -60] };
  const [x, y] = [Float64Array.of(179, -179, 179), Float64Array.of(-60.5, -60.5, -59.5)];
  projectInPlace(projection, x, y);
  const places = Array.from(x, (east, i) => ({ x: east, y: y[i] }));
  const svg = await draw(mapChart([{ ...style, places }], 'km', projection));
  const [corner, east, north] = dotsOf(svg);
  // At 60 degrees, two degrees of longitude are as long as one of latitude.
  assertRelative(t, east[0] - corner[0], corner[1] - north[1], 0.01, 'the width');
  t.match(labelsOf(svg).join(), /179°E.*179°W.*60°S/);
});

t.test('the findings of a simulation are those counted by hand', async (t) => {
  const column = (...values) => Float64Array.from(values);
  const { findings } = spacetimeReport({
    events: { t: column(0, 1, 2, 6, 7), x: column(0, 9, 3, 3, 0), y: column(0, 9, 4, 5, 2) },
    parent: Int32Array.of(-1, -1, 0, 2, 0),
    domain: { area: 100, window: [0, 10] },
    parameters: { xi0: 0.5 },
    seed: 1,
  });
  const values = findings.map(({ value }) => value);
  t.same(values, ['60%', '4 events', '4.33 days', '2.00 space units']);
});

t.test('figures read well', async (t) => {
  t.equal([0, 1e-5, 0.6687, 0.99999, 1].map(percent).join(' '), '0% <0.1% 66.9% >99.9% 100%');
  t.equal([100, 2, 0.0306, 1.5e-10].map((x) => plain(x)).join(' '), '100 2 0.0306 1.5e-10');
  const { unit, factor } = readableTime(0.0125, 'days');
  t.equal(unit, 'minutes');
  assertNear(t, 0.0125 * factor, 18, 1e-9);
  t.same(readableTime(0.0125, 'time units'), { unit: 'time units', factor: 1 });
});

t.test('text stays text in every part of a page, and the page is reproducible', async (t) => {
  const text = `"'><img src=x>&lt; {{datum.x}} 1.23456 clip1`;
  const layers = [{ ...line([0, 1], [0, 1], { ...style, label: text }) }];
  layers[0].rows.forEach((row) => (row.group = 0));
  const figure = {
    title: text,
    note: text,
    chart: { x: { title: text }, y: { title: text }, layers },
  };
  const table = { header: [text], rows: [[text]], textColumns: 0 };
  const report = {
    kind: text,
    headline: text,
    lead: text,
    warnings: [text],
    figure,
    findings: [{ value: text, meaning: text, detail: text }],
    sections: [{ title: text, text, table, facts: [[text, text]] }],
  };
  const folder = t.testdir();
  const paths = ['a.html', 'b.html'].map((name) => join(folder, name));
  for (const path of paths) await writeReport(path, report);
  const [page, again] = paths.map((path) => readFileSync(path, 'utf8'));
  t.notMatch(page, /<img/);
  t.equal(wordsOf(paths[0]).split(text).length - 1, 18);
  t.ok(labelsOf(page).includes(`"'&gt;&lt;img src=x&gt;&amp;lt; {{datum.x}} 1.23456 clip1`));
  t.equal(page, again);
});
