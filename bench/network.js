// Times one run of the network epidemic on one thread, at several sizes.
//   node bench/network.js [PEOPLE ...]
import { formatTable } from '../dist/cli/output.js';
import { formatCount, formatDuration, formatNumber } from '../dist/support/format.js';
import { Random } from '../dist/math/random.js';
import { median } from '../dist/math/statistics.js';
import { completeScenario } from '../dist/network/scenario.js';
import { simulateRun } from '../dist/network/simulator.js';

const DAYS = 120;
const REPEATS = 3;
const given = process.argv.slice(2).map(Number);
const sizes = given.length > 0 ? given : [1500, 10_000, 100_000];
const italy = completeScenario({});

function timeRun(scenario, seed) {
  const [wallBefore, cpuBefore] = [performance.now(), process.cpuUsage()];
  const run = simulateRun({ scenario }, Random.stream(seed, 'bench'));
  const { user, system } = process.cpuUsage(cpuBefore);
  return {
    wall: (performance.now() - wallBefore) / 1000,
    cpu: (user + system) / 1e6,
    infections: run.newInfections.reduce((sum, count) => sum + count),
  };
}

function measure(people) {
  // The same share starts infected, so that the epidemic is as large at every size.
  const initial_infected = Math.ceil((people * italy.initial_infected) / italy.people);
  const scenario = completeScenario({ people, initial_infected, days: DAYS });
  const runs = Array.from({ length: REPEATS }, (_, seed) => timeRun(scenario, seed));
  const typical = (name) => median(runs.map((run) => run[name]));
  return [
    formatCount(people),
    formatCount(typical('infections')),
    formatDuration(typical('wall')),
    formatDuration(typical('cpu')),
    formatNumber((1e9 * typical('wall')) / (people * DAYS), 3),
  ];
}

// Lets the compiler settle.
measure(5000);
console.log(
  `Italy's scenario for ${DAYS} days, with the building of the population; median of ${REPEATS} runs.\n`,
);
console.log(
  formatTable(
    [['people', 'infections', 'time', 'CPU time', 'ns a person-day'], ...sizes.map(measure)],
    0,
  ),
);
