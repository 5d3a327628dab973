// Each format-N/ holds run folders as the first release of that format wrote them. Never regenerate
// them: every later release must open them.
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { summariseRun } from '../../dist/findings/summary.js';
import { forecastRun, simulateSpacetime } from '../../dist/index.js';
import { writeRunReport } from '../../dist/report/run-report.js';
import { assertRelative } from '../support/assert.js';
import { hawkesJson } from '../support/cli.js';

/** `monthly` is about how many events came in 30 days, for the formats that can be forecast from. */
const STORED_RUNS = [
  { format: 'format-1', folder: 'run', flags: [] },
  { format: 'format-2', folder: 'learned', flags: ['--background', 'learned'] },
  { format: 'format-2', folder: 'surrogate', flags: ['--background', 'level'] },
  {
    format: 'format-3',
    folder: 'drivers',
    flags: ['--marks', 'strain', '--fit-from', '20', '--test-from', '330'],
    monthly: 15,
  },
  { format: 'format-3', folder: 'etas', flags: [], monthly: 15 },
  { format: 'format-4', folder: 'corrected', file: 'dates.csv', flags: [], monthly: 65 },
  {
    format: 'format-4',
    folder: 'types',
    file: 'types.csv',
    flags: ['--types', 'type', '--imported', 'imported'],
    monthly: 18,
  },
  { format: 'format-4', folder: 'missed', file: 'quakes.csv', flags: [], monthly: 20 },
  {
    format: 'format-4',
    folder: 'counts',
    file: 'counts.csv',
    flags: ['--regions', 'map.geojson', '--counts', 'direct'],
    monthly: 90,
  },
  { format: 'format-5', folder: 'learned', flags: [], monthly: 30 },
  { format: 'format-5', folder: 'analysed', command: 'analyse', flags: [] },
  {
    format: 'format-5',
    folder: 'neighbours',
    file: 'counts.csv',
    flags: ['--region', 'district', '--neighbours', 'neighbours.csv', '--counts', 'direct'],
    monthly: 90,
  },
  // It lacks the two tables by event, which are large and which nothing reads back.
  { format: 'format-6', folder: 'held', file: 'dates.csv.gz', flags: [], monthly: 1100 },
];

for (const {
  format,
  folder,
  command = 'mcmc',
  file = 'events.csv',
  flags,
  monthly,
} of STORED_RUNS) {
  function copyStoredRun(t) {
    const cwd = t.testdir();
    cpSync(new URL(format, import.meta.url), cwd, { recursive: true });
    return { cwd, read: (name) => readFileSync(join(cwd, folder, name), 'utf8') };
  }

  t.test(`${format}/${folder} is reported`, async (t) => {
    const { cwd, read } = copyStoredRun(t);
    const [draws, before] = [read('draws.csv'), JSON.parse(read('summary.json'))];
    const after = summariseRun(join(cwd, folder));
    await writeRunReport(join(cwd, folder));
    for (const [name, { median }] of Object.entries(before.parameters)) {
      assertRelative(t, after.parameters[name].median, median, 1e-12, name);
    }
    t.equal(read('draws.csv'), draws);
    t.ok(existsSync(join(cwd, folder, 'report.html')));
  });

  if (monthly) {
    t.test(`${format}/${folder} is forecast from`, async (t) => {
      const { cwd } = copyStoredRun(t);
      const options = { days: 30, runs: 200, seed: 1 };
      const [{ total }] = (await forecastRun(join(cwd, folder), options)).scenarios;
      t.ok(total.median > monthly / 3 && total.median < 2 * monthly, `${total.median} events`);
    });
  }

  t.test(`${format}/${folder} is resumed by another release, and keeps its draws`, async (t) => {
    const { cwd, read } = copyStoredRun(t);
    const drawsOf = (text) => text.split('\n').filter((line) => /^-?\d/.test(line));
    const before = drawsOf(read('chain-2.csv'));
    // With more draws asked for, the folder is that of a run that was stopped half-way.
    const record = JSON.parse(read('run.json'));
    record.settings.draws = 40;
    writeFileSync(join(cwd, folder, 'run.json'), JSON.stringify({ ...record, version: '0.0.1' }));

    const args = [
      command,
      file,
      ...flags,
      '--out',
      folder,
      '--resume',
      ...(command === 'mcmc' ? ['--no-report'] : ['--draws', 40]),
      '--threads',
      1,
    ];
    t.match(await hawkesJson(args, { cwd }), { draws: 40 });
    t.ok(existsSync(join(cwd, folder, 'forecast-origin.json')));
    t.same(drawsOf(read('chain-2.csv')).slice(0, 20), before);
  });
}

t.test('a list of weekly dates', async (t) => {
  const { t: days, x, y } = simulateSpacetime({ background: 200, seed: 1 }).events;
  const monday = (day) => new Date(Date.UTC(2021, 0, 4 + 7 * Math.floor(day / 7)));
  const rows = Array.from(days, (day, i) => [monday(day).toISOString().slice(0, 10), x[i], y[i]]);
  const cwd = t.testdir({ 'weeks.csv': ['date,x,y', ...rows].join('\n') });
  const args = [
    'mcmc',
    'weeks.csv',
    '--seed',
    '1',
    '--chains',
    '1',
    '--draws',
    '20',
    '--no-report',
  ];

  const spread = await hawkesJson([...args, '--background', 'level'], { cwd });
  t.match(spread.warnings.join(), /steps of 7 \(days\), which is longer than the mean delay/);

  // Format 1 kept such dates as they were written, and stored no step.
  await hawkesJson([...args, '--period', '1', '--out', 'run'], { cwd });
  const path = join(cwd, 'run', 'run.json');
  const record = JSON.parse(readFileSync(path, 'utf8'));
  delete record.input.time_step;
  writeFileSync(path, JSON.stringify({ ...record, format_version: 1 }));
  t.match(await hawkesJson([...args, '--out', 'run', '--resume'], { cwd }), { draws: 20 });
});
