// Times the sweep by the CPU time of each thread, which tells PoCL's work from the host's.
import { readdirSync, readFileSync } from 'node:fs';
import { Stopwatch } from '../../dist/benchmark/stopwatch.js';
import { listDevices } from '../../dist/engine/devices.js';
import { median } from '../../dist/math/statistics.js';

const threads = () => readdirSync('/proc/self/task');

function secondsOf(ids) {
  const read = (id) => parseInt(readFileSync(`/proc/self/task/${id}/schedstat`, 'utf8')) / 1e9;
  return ids.map(read).reduce((total, seconds) => total + seconds, 0);
}

/** For a process that has not yet started OpenCL. */
export async function timeSweep(workload, rounds) {
  const before = threads();
  await listDevices();
  const drivers = threads().filter((id) => !before.includes(id));

  const timed = async (likelihood) => {
    const others = threads().filter((id) => !drivers.includes(id));
    const start = [drivers, others].map(secondsOf);
    const result = await likelihood.evaluate(workload.parameters, { reuseSums: false });
    const [device, host] = [drivers, others].map((ids, k) => secondsOf(ids) - start[k]);
    return { result, host, total: device + host };
  };
  const open = (engine) => new Stopwatch(workload).open({ ...engine, threads: 1 });
  const exactly = await open({ backend: 'cpu', precision: 'double' });
  const exact = await exactly.evaluate(workload.parameters).finally(() => exactly.dispose());

  const engines = [await open({ backend: 'cpu' }), await open({ backend: 'opencl' })];
  const turns = [];
  for (let round = 0; round <= rounds; round++) {
    turns.push({ cpu: await timed(engines[0]), opencl: await timed(engines[1]) });
  }
  for (const engine of engines) engine.dispose();
  const middle = (of) => median(turns.slice(1).map(of));
  const first = turns[0].opencl;
  return {
    cpu: middle(({ cpu }) => cpu.total),
    opencl: middle(({ opencl }) => opencl.total),
    ratio: middle(({ cpu, opencl }) => opencl.total / cpu.total),
    host: middle(({ opencl }) => opencl.host),
    planning: first.host,
    error: Math.abs(first.result.loglik - exact.loglik),
    bound: first.result.errorBound,
  };
}
