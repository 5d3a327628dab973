// One rank against two, and the cost of a message.
//   node bench/cluster.js
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deserialize, serialize } from 'node:v8';
import { formatTable } from '../dist/cli/output.js';
import { connectRanks } from '../dist/cluster/launch.js';
import { serve } from '../dist/cluster/rpc.js';
import { formatCount, formatDuration } from '../dist/support/format.js';
import { median } from '../dist/math/statistics.js';
import { LocalExecutor } from '../dist/run/local-executor.js';
import { ClusterExecutor } from '../dist/cluster/cluster-executor.js';
import { Rank } from '../dist/cluster/rank.js';
import { checkModelOptions } from '../dist/model/choice.js';
import { PAPER_MODELS } from '../dist/model/parameters.js';
import { start } from '../test/support/cli.js';
import { freePort, hasMpi, SECRET, startMpirun } from '../test/support/ranks.js';
import { times } from './likelihood/markdown.js';
import { evaluating, timeInTurns } from './likelihood/turns.js';
import { DATA_NAME, MILLION, workloadOf } from './likelihood/workloads.js';

const SCRIPT = fileURLToPath(import.meta.url);
const ROUNDS = { constant: 41, varying: 11 };

const GPUS = 32;

/** Answers with a message of an evaluation's size, but computes nothing. */
class EchoingRank extends Rank {
  echo(parameters) {
    return { loglik: -1e6, errorBound: 0.5, gradient: parameters };
  }
}

async function medianSeconds(repeats, task) {
  const seconds = [];
  for (let k = 0; k < repeats; k++) {
    const startedAt = performance.now();
    await task();
    seconds.push((performance.now() - startedAt) / 1000);
  }
  return median(seconds);
}

async function timeRanks(executor, model) {
  const { parameters } = await executor.read({ model });
  const engine = { backend: 'cpu', method: 'fast', precision: 'single' };
  await executor.setUp({ ...engine, ...checkModelOptions({ model, seed: 1 }) });
  const likelihoods = [
    await executor.openOn([0]),
    await executor.openOn([1]),
    await executor.openOn([0, 1]),
  ];
  const [onFirst, onSecond, onBoth] = likelihoods.map((each) => evaluating(each, parameters));
  // The two cores may differ in speed, so one rank's time is the mean of both.
  const alone = async () => ((await onFirst()) + (await onSecond())) / 2;
  const { first: one, second: two, ratio } = await timeInTurns(alone, onBoth, ROUNDS[model]);
  for (const likelihood of likelihoods) likelihood.dispose();
  return { model, one, two, speedUp: 1 / ratio };
}

async function runRank({ folder, ...cluster }) {
  const source = async ({ model }) => deserialize(readFileSync(join(folder, model)));
  const rank = new EchoingRank(new LocalExecutor({ threads: 1 }, source));
  const connection = await connectRanks(cluster);
  if (connection.communicator.rank > 0) return serve(rank, connection).finally(() => rank.close());
  const executor = new ClusterExecutor(rank, connection);
  const models = [];
  for (const model of PAPER_MODELS) models.push(await timeRanks(executor, model));
  const echo = () => executor.rpc.call(1, 'echo', rank.executor.dataset.parameters);
  const roundTrip = await medianSeconds(2000, echo);
  const burst = await medianSeconds(200, () => Promise.all(Array.from({ length: GPUS - 1 }, echo)));
  console.log(JSON.stringify({ models, roundTrip, burst }));
  return executor.close('done');
}

async function launch(cluster, folder) {
  const args = (place) => [SCRIPT, JSON.stringify({ folder, cluster, ...place })];
  const coordinator = `127.0.0.1:${await freePort()}`;
  const overTcp = (rank) =>
    start(process.execPath, args({ rank, ranks: 2, coordinator }), { env: SECRET });
  const started =
    cluster === 'mpi' ? [startMpirun(2, [process.execPath, ...args()])] : [0, 1].map(overTcp);
  const [{ status, stdout, stderr }] = await Promise.all(started.map(({ finished }) => finished));
  if (status !== 0) throw new Error(`The ranks failed over ${cluster}:\n${stderr}`);
  return { name: cluster.toUpperCase(), ...JSON.parse(stdout) };
}

async function measure() {
  const folder = mkdtempSync(join(tmpdir(), 'hawkes-bench-'));
  try {
    for (const model of PAPER_MODELS) {
      writeFileSync(join(folder, model), serialize(await workloadOf(MILLION, model)));
    }
    const results = [];
    for (const cluster of hasMpi ? ['mpi', 'tcp'] : ['tcp']) {
      results.push(await launch(cluster, folder));
    }
    return results;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function printTable(title, rows, textColumns) {
  console.log(`${title}\n${formatTable(rows, textColumns)}\n`);
}

function printMeasured(results) {
  const speeds = results.flatMap(({ name, models }) =>
    models.map(({ model, one, two, speedUp }) => [
      name,
      model,
      formatDuration(one),
      formatDuration(two),
      times(speedUp),
    ]),
  );
  printTable(
    `One evaluation of a million events (${DATA_NAME}), one thread a rank, medians of turns`,
    [['', 'model', '1 rank', '2 ranks', 'speed-up'], ...speeds],
    2,
  );
  const micro = (seconds) => `${formatCount(1e6 * seconds)} µs`;
  printTable('Parameters out and sums back, between two ranks on loopback, median', [
    ['', 'one round trip', `${GPUS - 1} at once`],
    ...results.map(({ name, roundTrip, burst }) => [name, micro(roundTrip), micro(burst)]),
  ]);
  if (!hasMpi) console.log('MPI is left out: it needs Open MPI and hawkes build-mpi.\n');
}

if (process.argv[2]) {
  await runRank(JSON.parse(process.argv[2]));
} else {
  printMeasured(await measure());
}
