// Run by devices.test.js, in a process that has not touched OpenCL.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { evaluateOnce, withLikelihood } from '../support/contract.js';
import { makeProblem } from '../support/problems.js';

async function nextFrom(worker, message) {
  worker.postMessage(message);
  return (await once(worker, 'message'))[0];
}

if (isMainThread) {
  const workers = [0, 1].map(() => new Worker(new URL(import.meta.url)));
  await Promise.all(workers.map((worker) => once(worker, 'message')));
  const [first, second] = await Promise.all(workers.map((worker) => nextFrom(worker, 'evaluate')));
  assert.deepEqual(first, second);
  process.stdout.write('agreed\n');
  await nextFrom(workers[0], 'toil');
  await Promise.all(workers.map((worker) => worker.terminate()));
  process.stdout.write('ended\n');
} else {
  const toil = (problem) =>
    withLikelihood(problem, { backend: 'opencl', method: 'dense' }, (likelihood) => {
      setTimeout(() => parentPort.postMessage('busy'), 200);
      return likelihood.evaluate(problem.parameters);
    });
  parentPort.on('message', async (message) => {
    if (message === 'toil') return toil(makeProblem({ n: 300_000 }));
    parentPort.postMessage(await evaluateOnce(makeProblem(), { backend: 'opencl' }));
  });
  parentPort.postMessage('ready');
}
