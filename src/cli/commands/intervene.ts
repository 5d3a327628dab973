import { formatCount, formatNumber, formatPercent } from '../../support/format.js';
import { writeAtomically } from '../../support/files.js';
import type { InterveneResult, PolicyResult } from '../../temporal/intervene/intervene.js';
import type { CheckedIntervention } from '../../temporal/interventions.js';
import { DEFAULT_SEARCH_RUNS, LAB, POLICIES, type Policy } from '../../temporal/names.js';
import type { Command } from '../commander.js';
import { addEpidemicFlags, modelFrom, startOption, type EpidemicFlags } from '../epidemic-flags.js';
import { curvesCsv, outcomeJson } from '../epidemic-output.js';
import {
  addExamples,
  parseCount,
  parseListOf,
  parseNumber,
  parsePositive,
  threadsOption,
} from '../flags.js';
import { groupHelp } from '../help-groups.js';
import { formatTable, inform, print, printJson, warn } from '../output.js';
import { withProgress } from '../progress.js';
import {
  addOutputFlags,
  checkOutputFlags,
  OUTPUT_FLAGS,
  saveReport,
  type OutputFlags,
} from '../output-flags.js';

interface Flags extends EpidemicFlags, OutputFlags {
  maxDeaths: number;
  probability?: number;
  policy?: Policy[];
  start?: number;
  runs: number;
  threads?: number;
}

export function define(command: Command): void {
  command
    .option('--max-deaths <n>', 'the cap', parsePositive, LAB.maxDeaths)
    .option('--probability <p>', 'the chance of keeping to it (default: in the mean)', parseNumber)
    .option('--policy <names>', `any of ${POLICIES.join(',')} (default: all)`, parseListOf(String))
    .addOption(startOption());
  addEpidemicFlags(command, LAB.interventionDays)
    .option('--runs <n>', 'runs for each candidate', parseCount, DEFAULT_SEARCH_RUNS)
    .addOption(threadsOption())
    .action(run);
  addOutputFlags(command, "write the cheapest policy's curves by day, rho among them, as CSV");
  groupHelp(command, {
    common: `--max-deaths --probability --policy --start --days ${OUTPUT_FLAGS}`,
    groups: {
      'The epidemic': '--kernel --reproduction --background --fatality --history',
    },
    rest: 'Computing',
  });
  addExamples(
    command,
    'hawkes intervene --max-deaths 20000',
    'hawkes intervene --policy schedule --probability 0.95 --out schedule.csv',
  );
}

async function run(flags: Flags): Promise<void> {
  const { intervene } = await import('../../temporal/intervene/intervene.js');
  const { maxDeaths, probability, policy: policies, start, runs, threads, seed, out } = flags;
  checkOutputFlags(flags, [flags.history]);
  const model = await modelFrom(flags);

  const options = { ...model, maxDeaths, probability, policies, start, runs, threads, seed };
  const result = await withProgress((show) =>
    intervene({ ...options, onProgress: (done) => show('searching', done) }),
  );
  const cheapest = result.policies.find(({ policy }) => policy === result.cheapest);
  if (out !== undefined && cheapest) {
    writeAtomically(out, curvesCsv(cheapest.byDay));
    inform(`Wrote the ${cheapest.policy} policy to ${out}.`);
  }
  if (flags.report !== undefined) {
    const { interveneReport } = await import('../../report/intervene-report.js');
    await saveReport(flags.report, interveneReport(result, model));
  }
  result.warnings.forEach(warn);
  if (flags.json) printJson(toJson(result));
  else print(describe(result));
}

function toJson(result: InterveneResult): object {
  const { maxDeaths, probability = null, runs, seed, cheapest, warnings } = result;
  const policies = result.policies.map((found): [Policy, object] => {
    const { intervention, withinCap, meanField, frontier } = found;
    const choice = { intervention, within_cap: withinCap, mean_field: meanField };
    return [found.policy, { ...choice, ...outcomeJson(found), frontier }];
  });
  return {
    max_deaths: maxDeaths,
    probability,
    runs,
    seed,
    cheapest,
    warnings,
    policies: Object.fromEntries(policies),
  };
}

function describe({ maxDeaths, probability, runs, seed, policies }: InterveneResult): string {
  const sense = probability === undefined ? 'in the mean' : `with probability ${probability}`;
  const header = ['policy', 'setting', 'cost', 'deaths', '2.5%', '97.5%', 'within the cap'];
  return (
    `The cheapest ways to keep to ${formatNumber(maxDeaths)} deaths ${sense}.\n\n` +
    `${formatTable([header, ...policies.map(rowOf)], 2)}\n\n` +
    `Costs and deaths are from ${formatCount(runs)} fresh runs by daily, seed ${seed}.` +
    (probability === undefined ? policies.map(describeMeanField).join('') : '')
  );
}

function describeMeanField({ meanField: { delta, cost } }: PolicyResult): string {
  if (delta === undefined) return '';
  return (
    `\nThe renewal equation, which leaves out the feedback rule's random swings, would choose ` +
    `delta ${formatNumber(delta)} at a cost of ${formatNumber(cost)}.`
  );
}

function rowOf({ policy, intervention, cost, deaths, withinCap }: PolicyResult): string[] {
  const figures = [cost.mean, deaths.mean, deaths.q2_5, deaths.q97_5].map((x) => formatNumber(x));
  return [policy, describeSetting(intervention), ...figures, formatPercent(withinCap)];
}

function describeSetting(intervention: CheckedIntervention): string {
  if (intervention.kind === 'constant') return `rho ${formatNumber(intervention.rho, 5)}`;
  if (intervention.kind === 'feedback') return `delta ${formatNumber(intervention.delta)}`;
  if (intervention.kind !== 'schedule') return 'none needed';
  const values = intervention.rho.map(({ value }) => value);
  const [first, last] = [values[0], values[values.length - 1]].map((x) => formatNumber(x, 3));
  return `rho ${first} at first, ${last} at last`;
}
