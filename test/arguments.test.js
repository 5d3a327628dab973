import t from 'tap';
import { buildProgram } from '../dist/cli/main.js';
import * as hawkes from '../dist/index.js';
import { refuses } from './data/files.js';

const { createLikelihood, fitSeries, readEvents, readSeries, simulateEpidemic } = hawkes;
const outbreak = hawkes.simulateSpacetime({ seed: 1, background: 30 });
const { events, domain } = outbreak;

t.test('every function says so when it is given a promise', async (t) => {
  const others = ['InputError', 'listDevices'];
  for (const name of Object.keys(hawkes).filter((name) => !others.includes(name))) {
    await refuses(t, async () => hawkes[name](Promise.resolve(outbreak)), /put await before/, name);
  }
});

t.test('an option that is still a promise is named', async (t) => {
  await refuses(
    t,
    hawkes.simulateNetwork({ scenario: Promise.resolve({}) }),
    /scenario is a promise/,
  );
});

t.test('createLikelihood says which argument is missing', async (t) => {
  await refuses(t, createLikelihood(events), /options must be an object, such as { area.*missing/);
  await refuses(t, createLikelihood(outbreak), /data.events, data.domain/);
  await refuses(t, createLikelihood(undefined, domain), /events is missing.*await/);
});

t.test('a string is told apart from the number that it spells', async (t) => {
  await refuses(t, createLikelihood(events, { ...domain, area: '5' }), /area.*the string "5"/);
  await refuses(t, createLikelihood(events, { area: 5, window: ['0', 9] }), /the string "0"/);
});

t.test('a signal or a callback of the wrong kind is named', async (t) => {
  const series = { times: events.t };
  await refuses(t, fitSeries(series, { signal: new AbortController() }), /controller\.signal/);
  await refuses(t, fitSeries(series, { onProgress: true }), /onProgress must be a function/);
});

t.test('temporalGillespie names a faulty argument', async (t) => {
  const idle = { totalRate: () => 0, nextChange: () => Infinity };
  const run = async (...rest) => hawkes.temporalGillespie(idle, ...rest);
  await refuses(t, run(0, 1), /random must have the method exponential, but is missing/);
  await refuses(t, run('0', 1, { exponential: () => 1 }), /the string "0"/);
});

t.test('a kernel may be written as the commands take it', async (t) => {
  const fit = (kernel) => fitSeries({ times: events.t }, { kernel, seed: 1 });
  t.strictSame(await fit('gamma:2.5,2'), await fit({ family: 'gamma', shape: 2.5, scale: 2 }));
  const run = (kernel) => simulateEpidemic({ kernel, days: 9, runs: 1, threads: 1, seed: 1 });
  t.strictSame(await run('exponential:3'), await run({ family: 'exponential', mean: 3 }));
  await refuses(t, fit('gamma:2'), /gamma:SHAPE,SCALE/);
});

t.test('an option of the sister function points to its twin', async (t) => {
  await refuses(t, readEvents('a.csv', { from: 1 }), /"from". Use window\./);
  await refuses(t, readSeries('a.csv', { window: [0, 1] }), /"window". Use from and until\./);
});

t.test('a flag of a sister command points to its twin', async (t) => {
  const errorOf = async (...args) => {
    const program = await buildProgram(args);
    let error = '';
    const command = program.commands.find((candidate) => candidate.name() === args[0]);
    command.configureOutput({ writeErr: (text) => (error += text) });
    await t.rejects(program.parseAsync(args, { from: 'user' }), { exitCode: 1 });
    return error;
  };
  t.match(await errorOf('mcmc', 'a.csv', '--from=3'), /'--from'. This command takes --window/);
  t.match(await errorOf('fit', 'a.csv', '--window', '0,1'), /takes --from <date> and --until/);
  t.match(await errorOf('fit', 'a.csv', '--untill', '3'), /Did you mean --until/);
});
