// R(t) of the million cases: the run's cost, its picture for the docs, and its gain on held-out days.
// It needs HAWKES_REAL_DATA.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as vega from 'vega';
import { compile } from 'vega-lite';
import { formatCount, formatDuration } from '../dist/support/format.js';
import { readEvents, runMcmc } from '../dist/index.js';
import { realData } from '../test/support/needs.js';

const DAY_ZERO = Date.UTC(2020, 1, 29);
const LAST_FOUR_WEEKS = 1072;
const MODEL = { background: 'population', seed: 1 };

const readCases = (testFrom) =>
  readEvents(realData('data/us-1m.csv.gz'), {
    regions: 'us-counties',
    regionTable: realData('data/us-counties.csv'),
    exactLocations: true,
    background: 'population',
    testFrom,
  });

function draw(knots) {
  const values = knots.map((knot) => ({ ...knot, date: DAY_ZERO + knot.t * 864e5 }));
  const y = (field) => ({ field, type: 'quantitative', title: 'xi0 · R(t)' });
  const { spec } = compile({
    data: { values },
    background: 'white',
    width: 640,
    height: 220,
    encoding: { x: { field: 'date', type: 'temporal', title: null, scale: { type: 'utc' } } },
    layer: [
      { mark: { type: 'area', opacity: 0.3 }, encoding: { y: y('q2_5'), y2: { field: 'q97_5' } } },
      { mark: 'line', encoding: { y: y('median') } },
    ],
  });
  return new vega.View(vega.parse(spec), { renderer: 'none' }).toSVG();
}

const out = mkdtempSync(join(tmpdir(), 'hawkes-bench-'));
const options = { ...MODEL, reproductionEvery: 14 };
const summary = await runMcmc(await readCases(), { ...options, ess: 400, out });
rmSync(out, { recursive: true });
console.log(
  `${formatDuration(process.uptime())}, ${formatCount(process.resourceUsage().maxRSS / 1000)} MB, ` +
    `${summary.draws} draws a chain`,
  summary.sampler,
  summary.warnings,
);
writeFileSync(
  new URL('../docs/reproduction.svg', import.meta.url),
  await draw(summary.reproduction),
);

const split = await readCases(LAST_FOUR_WEEKS);
for (const [name, own] of Object.entries({ 'constant R': MODEL, 'R(t)': options })) {
  console.log(name, (await runMcmc(split, { ...own, mle: true })).test);
}
