// Scores the hub files of `hawkes forecast --series each` against the real-time forecasts of the
// CDC's FluSight hub, from the data known on each date. docs/evidence.md describes FOLDER.
//   node bench/flusight.js FOLDER [REFERENCE_DATE ...]
import { execFileSync } from 'node:child_process';
import { mkdtempDisposableSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import Papa from 'papaparse';
import { formatTable } from '../dist/cli/output.js';
import { mean } from '../dist/math/statistics.js';
import { sum } from '../dist/math/vectors.js';

const HAWKES = join(import.meta.dirname, '../bin/hawkes.js');
const TEAMS = ['FluSight-baseline', 'FluSight-ensemble', 'UMass-flusion'];
/** Every other date, and one at a peak. The model's constants were chosen on these. */
const TUNING = [
  '2023-11-04',
  '2023-12-23',
  '2024-02-17',
  '2024-12-07',
  '2025-01-04',
  '2025-02-01',
  '2025-03-29',
];

const [folder, ...chosen] = process.argv.slice(2);
if (!folder) throw new Error('Name the folder of the FluSight data.');

const parse = (bytes) => Papa.parse(String(bytes), { header: true, skipEmptyLines: true }).data;
const read = (name) => parse(gunzipSync(readFileSync(join(folder, `${name}.csv.gz`))));
const taskOf = (row) => `${row.reference_date} ${row.location} ${row.horizon}`;
const outcomes = new Map(
  read('admissions').map((row) => [`${row.date} ${row.location}`, row.value]),
);
const scores = new Map(read('scores').map((row) => [`${row.model} ${taskOf(row)}`, +row.wis]));

function hubFileFrom(rows) {
  using scratch = mkdtempDisposableSync(join(tmpdir(), 'flusight-'));
  const [input, out] = ['known.csv', 'hub.csv'].map((name) => join(scratch.path, name));
  writeFileSync(input, Papa.unparse(rows, { columns: ['date', 'location', 'value'] }));
  const hub = ['--out', out, '--out-format', 'hub', '--hub-target', 'wk inc flu hosp'];
  const command = [HAWKES, 'forecast', input, '--series', 'each', '--seed', '1', ...hub];
  execFileSync(process.execPath, command, { stdio: 'pipe' });
  return parse(readFileSync(out));
}

/** The weighted interval score is twice the mean quantile loss. */
function scoreTask(rows) {
  const [first] = rows;
  const outcome = Number(outcomes.get(`${first.target_end_date} ${first.location}`));
  const at = (probability) => Number(rows.find((row) => +row.output_type_id === probability).value);
  const losses = rows.map(({ output_type_id: probability, value }) => {
    const error = outcome - value;
    return error * (probability - (error < 0 ? 1 : 0));
  });
  return {
    date: first.reference_date,
    wis: [2 * mean(losses), ...TEAMS.map((team) => scores.get(`${team} ${taskOf(first)}`))],
    shares: [at(0.25) <= outcome && outcome <= at(0.75), outcome < at(0.025), outcome > at(0.975)],
  };
}

function describe(name, tasks) {
  const total = (k) => sum(tasks.map(({ wis }) => wis[k]));
  const share = (k) => `${(100 * mean(tasks.map(({ shares }) => +shares[k]))).toFixed(1)}%`;
  return [name, ...[0, 2, 3].map((k) => (total(k) / total(1)).toFixed(3)), ...[0, 1, 2].map(share)];
}

const tasks = [];
const lines = [];
for (const [date, rows] of Map.groupBy(read('as-of'), (row) => row.reference_date)) {
  if (chosen.length > 0 && !chosen.includes(date)) continue;
  const started = performance.now();
  const states = hubFileFrom(rows).filter(({ location }) => location !== 'US');
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  const own = [...Map.groupBy(states, taskOf).values()].map(scoreTask);
  tasks.push(...own.filter(({ wis }) => wis.every(Number.isFinite)));
  lines.push([
    ...describe(
      date,
      tasks.filter((task) => task.date === date),
    ),
    seconds,
  ]);
}
const groups = {
  'All dates': tasks,
  'Used for tuning': tasks.filter(({ date }) => TUNING.includes(date)),
  'The others': tasks.filter(({ date }) => !TUNING.includes(date)),
};
for (const [name, some] of Object.entries(groups)) {
  if (some.length > 0) lines.push([...describe(name, some), '']);
}
const header = [
  '',
  'ours',
  'ensemble',
  'Flusion',
  'in 50%',
  'below 2.5%',
  'above 97.5%',
  'seconds',
];
console.log(`WIS over the baseline's\n\n${formatTable([header, ...lines])}`);
