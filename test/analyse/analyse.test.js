import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { conclude } from '../../dist/analyse/conclusion.js';
import { flagsOf } from '../../dist/analyse/plan.js';
import { analyse, readEvents, simulateSpacetime } from '../../dist/index.js';
import { Random } from '../../dist/math/random.js';
import { day, file, refuses, table } from '../data/files.js';
import { hawkesJson } from '../support/cli.js';

const QUICK = { seed: 1, threads: 1 };

function fileOf({ t, x, y, magnitude }, time = (own) => own) {
  const cells = (i) => [time(t[i]), x[i], y[i], ...(magnitude ? [magnitude[i]] : [])];
  const rows = Array.from(t, (_, i) => cells(i).join());
  return file([`time,x,y${magnitude ? ',mag' : ''}`, ...rows, ''].join('\n'));
}

/** Stops where the run would begin, and gives what was stored for it. */
async function planOf(t, path, options, out = t.testdir()) {
  const stopper = new AbortController();
  const controls = { out, signal: stopper.signal, onStart: () => stopper.abort() };
  await t.rejects(analyse(path, { ...QUICK, ...options, ...controls }), { name: 'AbortError' });
  return JSON.parse(readFileSync(join(out, 'analysis.json'), 'utf8'));
}

const towns = (options) =>
  simulateSpacetime({ seed: 2, towns: 4, waves: 0, background: 120, ...options });

t.test('a stopped analysis resumes, concludes, and its command repeats it', async (t) => {
  const { events } = towns({ parameters: { xi0: 0.5 } });
  const [path, folder] = [fileOf(events), t.testdir()];
  const out = join(folder, 'first');
  const plan = await planOf(t, path, { chains: 2, draws: 40 }, out);
  t.match(plan.options, { background: 'learned', delay: undefined, distance: undefined });

  const found = await hawkesJson(['analyze', path, '--out', out, '--resume']);
  t.same(found.choices, plan.choices);
  t.equal(found.conclusion.verdict, 'contagion');
  t.ok(Math.abs(found.contagion_share.median - 0.5) < 0.15, 'the share is near the truth');
  const page = readFileSync(join(out, 'report.html'), 'utf8');
  t.match(page, `<h1>${found.conclusion.headline}</h1>`);

  const again = await hawkesJson([
    ...found.command.split(' ').slice(1),
    '--out',
    join(folder, 'again'),
  ]);
  t.same(again.parameters, found.parameters);
});

t.test('a latent period is found, unless the user rules it out', async (t) => {
  const parameters = { xi0: 0.5, sigma_t: 11, delay_sd: 2 };
  const path = fileOf(towns({ delay: 'gamma', parameters }).events, Math.floor);
  const { options, alternatives } = await planOf(t, path, {});
  t.match(options, { delay: 'gamma', spreadTimes: true });
  t.ok(Math.abs(alternatives[0].median_delay - 10.9) < 1);
  const overruled = await planOf(t, path, { delay: 'exponential', background: 'level' });
  t.match(overruled.options, { delay: 'exponential', background: 'level' });
});

t.test('one wave gets both readings, and a stray time is left out', async (t) => {
  const random = Random.stream(1, 'wave');
  const times = Array.from({ length: 100 }, () => 60 * Math.sqrt(Math.sqrt(random.uniform())));
  const place = () => `${100 * random.uniform()},${100 * random.uniform()}`;
  const rows = [0, ...times, 4000].map((time) => `${day(Math.floor(time))},${place()}`);
  const plan = await planOf(t, file(['date,x,y', ...rows, ''].join('\n')), {
    fix: { sigma_t: 5, delay_sd: 2 },
  });
  t.match(plan.options, { background: 'level', delay: 'gamma', window: [day(0), day(59)] });
  t.ok(plan.alternatives[0].contagion_share > 0.8 && plan.other_reading < 0.2);
});

t.test('magnitudes lead to ETAS, above the threshold of completeness', async (t) => {
  const { events } = simulateSpacetime({
    seed: 1,
    model: 'etas',
    minMagnitude: 1,
    background: 1200,
  });
  const random = Random.stream(1, 'seen');
  const seen = [...events.t.keys()].filter(
    (i) => random.uniform() < (events.magnitude[i] - 1) ** 3,
  );
  const kept = Object.entries(events).map(([name, column]) => [name, seen.map((i) => column[i])]);
  const { options } = await planOf(t, fileOf(Object.fromEntries(kept)), {});
  t.match(options, { model: 'etas', background: 'learned' });
  t.ok(
    options.minMagnitude > 1.6 && options.minMagnitude < 2.3,
    `${options.minMagnitude} is near 2`,
  );
});

t.test('a file without places is a series', async (t) => {
  const random = Random.stream(1, 'series');
  let time = 0;
  const path = table('time', 200, () => `${(time -= Math.log(random.uniform()))}`);
  const found = await analyse(path, { ...QUICK, kernel: 'exponential:1', out: t.testdir() });
  t.equal(found.conclusion.verdict, 'no clear contagion');
  t.match(found.command, /^hawkes fit .* --kernel exponential:1/);
  await refuses(
    t,
    analyse(path, { background: 'level' }),
    /series without places.*--background level/,
  );
});

t.test('duplicates are told from households and from districts', async (t) => {
  const warningsOf = async (path) => (await readEvents(path)).warnings.join();
  const twice = table('date,x,y', 60, (i) => `${day(i >> 1)},${i >> 1},${(i >> 1) ** 2 % 7}`);
  t.match(await warningsOf(twice), /Rows repeat a time and a place.* 60 events fall on 30 pairs/);
  t.equal((await readEvents(twice, { mergeDuplicates: true })).events.t.length, 30);

  const farms = table('date,x,y,cases', 30, (i) => `${day(i * i)},${i},${i ** 2 % 7},${i % 10}`);
  t.match(await warningsOf(farms), /Each count sits at one point/);
  t.equal((await readEvents(farms, { mergeDuplicates: true })).events.t.length, 27);

  const houses = table(
    'date,x,y',
    90,
    (i) => `${day(i - Math.min(1, i % 3))},${Math.floor(i / 3)},${Math.floor(i / 3) % 4}`,
  );
  const districts = table(
    'date,x,y,cases',
    90,
    (i) => `${day(Math.floor(i / 3))},${i % 3},${(i % 3) ** 2},${2 + ((7 * i) % 5)}`,
  );
  t.notMatch(await warningsOf(districts), /--merge-duplicates/);
  t.notMatch(await warningsOf(houses), /--merge-duplicates/);
  await refuses(t, analyse(districts), /recur at 3 points.*--regions/);
});

t.test('the conclusion says when the data cannot tell', async (t) => {
  const about = (median, half = 0.03) => ({ median, q2_5: median - half, q97_5: median + half });
  const fitted = { n: 500, background: 'learned', units: { time: 'days', space: 'km' } };
  const rival = (contagion_share, is_plausible = true) => ({ contagion_share, is_plausible });
  const of = (share, rivals, more = {}, summary = {}) =>
    conclude(
      {
        ...fitted,
        median_delay: about(3),
        median_distance: about(1),
        contagion_share: share,
        ...summary,
      },
      { alternatives: [rival(0.3), ...rivals], caveats: [], ...more },
    );
  t.match(of(about(0.4), [rival(0.35), rival(0.9, false)]), {
    verdict: 'contagion',
    text: 'from 40% to 45%',
  });
  t.equal(of(about(0.4), [rival(0.7)]).verdict, 'cannot tell');
  t.equal(of(about(0.03), []).verdict, 'no clear contagion');
  t.equal(of(about(0.3, 0.3), []).verdict, 'cannot tell');
  const shuffledTo = (contagion_share) =>
    of(about(0.63), [], {}, { shuffled: { contagion_share } });
  t.match(shuffledTo(0.2), { verdict: 'contagion', headline: 'perhaps fewer than 63%' });
  t.equal(shuffledTo(0.5).verdict, 'cannot tell');
  const outbreak = of(about(0.95), [], { other_reading: 0.05 }, { background: 'level' });
  t.match(outbreak, {
    verdict: 'cannot tell',
    readings: { local: 0.05, waves_as_contagion: 0.95 },
  });
});

t.test('options are written as their flags', async (t) => {
  const options = {
    jitter: true,
    cumulative: false,
    time: "it's late",
    effects: [],
    fix: { sigma_t: 2, delay_sd: 1 },
    priors: { rate: { median: 2, logSd: 0.5 }, alpha: { mean: 0, sd: 1 } },
    kernel: { family: 'gamma', shape: 2.5, scale: 2 },
  };
  t.equal(
    flagsOf(options),
    "--jitter --no-cumulative --time 'it'\\''s late' --effects none --fix sigma_t=2,delay_sd=1 " +
      '--prior rate=lognormal:2:0.5,alpha=normal:0:1 --kernel gamma:2.5,2',
  );
});
