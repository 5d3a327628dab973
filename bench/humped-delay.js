// The CPU time of one evaluation under a gamma delay of mean 5 days and sd 2, against the exponential's.
// They take turns on one thread, and the least time counts. `node bench/humped-delay.js [EVENTS]`.
import { formatTable } from '../dist/cli/output.js';
import { createLikelihood } from '../dist/index.js';
import { DATA_NAME, MILLION, workloadOf } from './likelihood/workloads.js';

const TURNS = 5;
const { events, domain, parameters } = await workloadOf(
  Number(process.argv[2] ?? MILLION),
  'constant',
);
const laws = [
  { delay: 'exponential', values: parameters, least: Infinity },
  { delay: 'gamma', values: { ...parameters, sigma_t: 5, delay_sd: 2 }, least: Infinity },
];
for (const law of laws) {
  law.likelihood = await createLikelihood(events, { ...domain, delay: law.delay, threads: 1 });
}
for (let turn = 0; turn < TURNS; turn++) {
  for (const law of laws) {
    const start = process.cpuUsage();
    await law.likelihood.evaluate(law.values, { reuseSums: false });
    const { user, system } = process.cpuUsage(start);
    law.least = Math.min(law.least, (user + system) / 1e6);
  }
}
for (const { likelihood } of laws) likelihood.dispose();
const rows = laws.map(({ delay, least }) => [
  delay,
  least.toFixed(3),
  (least / laws[0].least).toFixed(1),
]);
console.log(`${events.t.length} of the ${DATA_NAME}.`);
console.log(formatTable([['delay', 'CPU s', 'ratio'], ...rows]));
