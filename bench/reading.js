// Times the reading of tables and the redrawing of locations.
//   node bench/reading.js [ROWS | FILE]
import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatTable } from '../dist/cli/output.js';
import { drawLocations } from '../dist/data/space/coarse-locations.js';
import { readEvents } from '../dist/data/events/read-events.js';
import { formatCount, formatDuration } from '../dist/support/format.js';
import { Random } from '../dist/math/random.js';
import { median } from '../dist/math/statistics.js';

const ROWS_IN_PIECE = 100_000;
const REDRAWS = 9;
const random = Random.stream(1, 'reading');

const place = () =>
  `${(-120 + 45 * random.uniform()).toFixed(5)},${(30 + 18 * random.uniform()).toFixed(5)}`;
const instant = () => new Date(Date.UTC(2020, 2, 1) + 1000 * random.integer(9e7)).toISOString();

const TABLES = {
  'whole days, sorted': {
    header: 'day,lon,lat,density',
    row: (share) => `${Math.floor(1000 * share)},${place()},123.45`,
  },
  'ISO times, unsorted': { header: 'time,lon,lat', row: () => `${instant()},${place()}` },
  'quoted text, unsorted': {
    header: '"name","time","lon","lat"',
    row: () => `"North, upper","${instant()}",${place()}`,
  },
};

function writeTable(path, { header, row }, rows) {
  writeFileSync(path, `${header}\n`);
  for (let first = 0; first < rows; first += ROWS_IN_PIECE) {
    const length = Math.min(ROWS_IN_PIECE, rows - first);
    appendFileSync(path, Array.from({ length }, (_, i) => `${row((first + i) / rows)}\n`).join(''));
  }
}

async function measure(work) {
  const [cpuBefore, start] = [process.cpuUsage(), performance.now()];
  await work();
  const { user, system } = process.cpuUsage(cpuBefore);
  return { wall: (performance.now() - start) / 1000, cpu: (user + system) / 1e6 };
}

/** Each file is read in a fresh process, as a user's is, so that its peak memory is its own. */
function timeReading(name, path) {
  const child = execFileSync(process.execPath, [fileURLToPath(import.meta.url), '--child', path]);
  const { wall, cpu, megabytes } = JSON.parse(child);
  return [name, formatDuration(wall), formatDuration(cpu), `${formatCount(megabytes)} MB`];
}

async function timeRedrawing(folder) {
  const counties = (await import('us-atlas/counties-10m.json', { with: { type: 'json' } })).default;
  const rows = counties.objects.counties.geometries.flatMap(({ id }) => [
    `${id},2020-03-01,1000`,
    `${id},2020-03-08,1000`,
  ]);
  const path = join(folder, 'counts.csv');
  writeFileSync(path, ['fips,week,cases', ...rows].join('\n'));
  const { coarse, events } = await readEvents(path, {
    regions: 'us-counties',
    sample: 1e6,
    seed: 1,
  });
  // Real cases of one day come from all over the map, which is harder on the cache.
  coarse.regionOfEvent.forEach((region, i, regions) => {
    const j = random.integer(i + 1);
    [regions[i], regions[j]] = [regions[j], region];
  });
  const times = [];
  for (let i = 0; i < REDRAWS; i++)
    times.push(await measure(() => drawLocations(coarse, random, events.x, events.y)));
  const typical = (kind) => formatDuration(median(times.map((time) => time[kind])));
  return ['redrawing 1,000,000 locations', typical('wall'), typical('cpu'), ''];
}

async function main(argument = '1000000') {
  const folder = mkdtempSync(join(tmpdir(), 'hawkes-reading-'));
  const results = [['', 'wall', 'CPU', 'peak memory']];
  try {
    if (existsSync(argument)) results.push(timeReading(argument, argument));
    else {
      for (const [name, table] of Object.entries(TABLES)) {
        const path = join(folder, 'events.csv');
        writeTable(path, table, Number(argument));
        results.push(timeReading(`${formatCount(Number(argument))} rows, ${name}`, path));
      }
    }
    results.push(await timeRedrawing(folder));
  } finally {
    rmSync(folder, { recursive: true });
  }
  console.log(formatTable(results));
}

if (process.argv[2] === '--child') {
  const time = await measure(() => readEvents(process.argv[3]));
  console.log(JSON.stringify({ ...time, megabytes: process.resourceUsage().maxRSS / 1024 }));
} else {
  await main(process.argv[2]);
}
