// Each command's report, as a user makes it and as a browser shows it.
import {
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { formatCount, formatNumber } from '../../dist/support/format.js';
import { percent } from '../../dist/report/phrases.js';
import { writeRunReport } from '../../dist/report/run-report.js';
import { hawkes, hawkesJson, ROOT } from '../support/cli.js';
import { needsProgram } from '../support/needs.js';
import { faultsOf, startBrowser, wordsOf } from './pages.js';

const MOST_BYTES = 3e6;
const MARKUP = `<img src=x>&amp;${'W'.repeat(60)}`;
const QUAKES = `${ROOT}node_modules/vega-datasets/data/earthquakes.json`;

const cwd = t.testdir();
const at = (...path) => join(cwd, ...path);
const read = (...path) => readFileSync(at(...path), 'utf8');
const run = (command, ...more) =>
  hawkesJson([...command.split(' '), ...more, '--seed', 1], { cwd });
const pages = [];

/** Checks what holds of every page, and keeps a copy for the browser. */
function checkPage(t, path, phrases) {
  const [source, words] = [read(path), wordsOf(at(path))];
  for (const phrase of phrases) t.ok(words.includes(phrase), phrase, { words });
  t.notOk(/NaN|undefined|Infinity|\[object/.test(source), 'every value is there');
  t.ok(statSync(at(path)).size < MOST_BYTES, 'the page is under 3 MB');
  pages.push(`page-${pages.length}-${path.replace('/', '-')}`);
  writeFileSync(at(pages.at(-1)), source);
}

t.test('a run on earthquakes', async (t) => {
  const summary = await run(
    'mcmc --bbox -125,32,-114,42 --draws 40 --chains 2 --out quakes',
    QUAKES,
  );
  const { contagion_share, parameters, warnings } = summary;
  t.not(warnings.length, 0);
  checkPage(t, 'quakes/report.html', [
    `${(100 * contagion_share.median).toFixed(1)}% of 1,014 events`,
    'from 31 January 2018 to 7 February 2018',
    `${formatNumber(parameters.sigma_x.median, 3)} km is the triggering distance`,
    'Where the events were',
    ...warnings,
  ]);

  rmSync(at('quakes/fit.json'));
  await writeRunReport(at('quakes'));
  t.notMatch(wordsOf(at('quakes/report.html')), 'Where the events', 'an unfinished run has no map');
  await t.rejects(writeRunReport(cwd), { name: 'InputError', message: /holds no run/ });
});

t.test('30 chains on regions with odd names, and the fullest map', async (t) => {
  const rows = ['06037', '36061', '53033', '12086'].flatMap((fips, k) =>
    [1, 8, 15].map((day) => `${fips},2020-03-${String(day).padStart(2, '0')},${k + 1}`),
  );
  writeFileSync(at('counts.csv'), ['fips,week,cases', ...rows].join('\n'));
  writeFileSync(
    at('regions.csv'),
    `fips,name,density\n06037,${MARKUP},900\n36061,=1+1,28000\n53033,King,400\n12086,Dade,500\n`,
  );
  const flags = '--regions us-counties --region-table regions.csv --model varying --threads 1';
  // The page needs many draws, not good ones.
  const hasty = '--sampler metropolis --warmup 10 --redraw-every 100 --settle 0';
  await run(`mcmc counts.csv ${flags} ${hasty} --chains 30 --draws 200 --out regions`);
  const fit = JSON.parse(read('regions/fit.json'));
  for (const [name, values] of Object.entries(fit.map)) {
    fit.map[name] = Array.from({ length: 3000 }, (_, i) => values[i % values.length]);
  }
  writeFileSync(at('regions/fit.json'), JSON.stringify(fit));
  await writeRunReport(at('regions'));
  checkPage(t, 'regions/report.html', [`${MARKUP} (06037)`, 'at the median density', '30 chains']);
  t.match(read('regions/lengthscales.csv'), ",'=1+1,", 'a spreadsheet will not run the name');
});

t.test('simulate spacetime', async (t) => {
  const { n, triggered } = await run(
    'simulate spacetime --background 4000 --out e.csv --report s.html',
  );
  checkPage(t, 's.html', [`${formatCount(triggered)} of ${formatCount(n)} events`, 'has 3,000 of']);
});

t.test('simulate epidemic', async (t) => {
  const { deaths, cost } = await run('simulate epidemic --method daily --delta 32 --report e.html');
  const phrases = [`${formatCount(deaths.mean)} deaths`, `${formatCount(cost.mean)} is the cost`];
  checkPage(t, 'e.html', [...phrases, 'ρ(t)']);

  await run('simulate epidemic --method daily --days 1 --runs 1 --background 0 --report 0.html');
  checkPage(t, '0.html', ['0 infections', 'No case can occur']);
});

t.test('intervene', async (t) => {
  const flags = '--days 120 --max-deaths 2000 --runs 20 --policy constant,feedback';
  const { policies } = await run(`intervene ${flags} --report i.html`);
  const cost = `${formatCount(policies.feedback.cost.mean)} is the cost of the feedback rule`;
  checkPage(t, 'i.html', [cost, 'Cost against deaths', 'does not end the epidemic']);
});

t.test('simulate network', async (t) => {
  const { cases } = await run('simulate network --runs 2 --threads 1 --report n.html');
  const lockdown = 'a lockdown from 10 March 2020 to 9 May 2020';
  checkPage(t, 'n.html', [`${formatCount(cases.mean)} cases`, lockdown, 'Quarantined']);
});

t.test('fit and forecast', async (t) => {
  const days = Array.from({ length: 28 }, (_, day) => [
    `2021-02-${String(day + 1).padStart(2, '0')}`,
    Math.round(20 * 1.08 ** day) + ((7 * day) % 5),
  ]);
  const rows = days.flatMap(([date, cases]) => [`${date},${MARKUP},${cases}`, `${date},other,1`]);
  writeFileSync(at('cases.csv'), ['date,country,cases', ...rows].join('\n'));
  const flags = `--kernel exponential:5 --effects none --no-cumulative --until 2021-02-21`;

  const { parameters } = await run(`fit cases.csv ${flags} --report f.html --series`, MARKUP);
  checkPage(t, 'f.html', [
    MARKUP,
    `about ${formatNumber(parameters.alpha.estimate, 3)} more`,
    'from 1 February 2021 to 21 February 2021',
    // The median of an exponential is ln 2 times its mean, and its ninth decile ln 10 times.
    '3.47 days is the median delay between cases Nine in ten follow their source within 11.5 days',
    'QQ plot',
  ]);

  const more = '--days 7 --runs 101 --rho 2 --backtest --report c.html --series';
  const { scenarios, known } = await run(`forecast cases.csv ${flags} ${more}`, MARKUP);
  const followed = days.slice(21).reduce((sum, [, cases]) => sum + cases, 0);
  checkPage(t, 'c.html', [
    `${formatCount(scenarios[0].total.median[6] - known)} more cases in 7 days`,
    `${formatCount(followed)} cases in fact came by 28 February 2021`,
    `Transmission divided by 2 from 2021-02-22 ${formatCount(scenarios[1].total.median[6] - known)} `,
  ]);
});

t.test('calibrate', async (t) => {
  const flags = '--people 200 --rounds 1 --runs 1 --threads 1 --no-cumulative --report k.html';
  const { misfit, scenario } = await run(`calibrate cases.csv ${flags} --series`, MARKUP);
  checkPage(t, 'k.html', [
    `${percent(misfit)} of the cases fall on other days`,
    `transmission_rate ${scenario.transmission_rate} `,
    'Observed and fitted cases',
    MARKUP,
  ]);
});

t.test('a bad path is refused before any work, and no file is lost', async (t) => {
  symlinkSync('e.csv', at('link.html'));
  const before = [readdirSync(cwd), read('e.csv'), read('s.html')];
  const refusals = {
    'simulate spacetime --out new.csv --report s.html': /s.html exists/,
    'simulate spacetime --out new.csv --report new.csv': /already uses new.csv/,
    'simulate epidemic --history e.csv --overwrite --report link.html': /already uses link.html/,
    'simulate epidemic --out new.csv --report e.csv/r.html': /e.csv is not a folder/,
    'simulate network --report --json': /Name a file/,
    'fit cases.csv --overwrite --report cases.csv': /already uses cases.csv/,
    'forecast cases.csv --report c.html': /c.html exists/,
    'intervene --report none/r.html': /none does not exist/,
    'intervene --report quakes': /is a folder/,
  };
  for (const [command, message] of Object.entries(refusals)) {
    t.match(await hawkes(command.split(' '), { cwd }), { status: 2, stdout: '', stderr: message });
  }
  t.same([readdirSync(cwd), read('e.csv'), read('s.html')], before);

  await run('simulate spacetime --background 1e-9 --out new.csv --report s.html --overwrite');
  checkPage(t, 's.html', ['No event occurred']);
  t.ok(existsSync(at('new.csv')));
});

t.test('every page is offline, quiet, and fits a phone', needsProgram('chromium'), async (t) => {
  const browser = await startBrowser();
  t.teardown(() => browser.close());
  t.not(pages.length, 0);
  const tab = await browser.newPage();
  for (const page of pages) t.same(await faultsOf(tab, at(page)), [], page);
});
