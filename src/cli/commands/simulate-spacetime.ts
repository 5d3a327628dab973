import { formatCount, formatNumber } from '../../support/format.js';
import type { SpacetimeSimulation, SpacetimeSimulationOptions } from '../../model/simulate.js';
import type { MarkLaws } from '../../model/simulation/traits.js';
import { DELAY_NAMES, DISTANCE_NAMES, EDGES } from '../../model/trigger/table.js';
import { InvalidArgumentError, Option, type Command } from '../commander.js';
import { modelOption } from '../engine-flags.js';
import {
  addExamples,
  jsonOption,
  parseAssignments,
  parseCount,
  parseIntegerFrom,
  parseListOf,
  parseNumber,
  parsePositive,
  seedOption,
} from '../flags.js';
import { print, printJson } from '../output.js';
import { reportOption, saveReport } from '../output-flags.js';

interface Flags extends Omit<SpacetimeSimulationOptions, 'parameters'> {
  params?: SpacetimeSimulationOptions['parameters'];
  out: string;
  report?: string;
  overwrite?: boolean;
  json?: boolean;
}

type RegionOutputs = Partial<Record<'regions' | 'region_table', string>>;

const parseFactors = parseListOf((item) => {
  const parts = item.split('=');
  if (parts.length === 2) return parts.map(parseNumber);
  throw new InvalidArgumentError(`"${item}" is not of the form time=factor.`);
});

function parseMarks(text: string): MarkLaws {
  const marks: MarkLaws = {};
  for (const item of text.split(',')) {
    const [name, ...levels] = item.split(/[=/]/).map((part) => part.trim());
    if (Object.hasOwn(marks, name)) throw new InvalidArgumentError(`${name} is given twice.`);
    marks[name] = levels.length > 0 ? levels : 'normal';
  }
  return marks;
}

export function define(command: Command): void {
  const choice = (flags: string, description: string, choices: readonly string[]) =>
    new Option(flags, description).choices(choices);
  command
    .requiredOption('--out <file>', 'the CSV file to write')
    .addOption(modelOption())
    .option('--params <values>', 'such as xi0=0.6,sigma_x=1,sigma_t=3', parseAssignments)
    .option('--background <n>', 'expected background events (default: 1000)', parsePositive)
    .option('--days <t>', 'length of the window (default: 365)', parsePositive)
    .addOption(seedOption())
    .addOption(reportOption())
    .option('--overwrite', 'replace files that exist')
    .addOption(jsonOption())
    .optionsGroup('The background:')
    .option('--size <length>', 'side of the square (default: 200)', parsePositive)
    .option(
      '--waves <n>',
      'waves in time (default: 2, or 0 under etas or with covariates)',
      parseIntegerFrom(0),
    )
    .option('--imported <n>', 'expected imported events, besides (default: none)', parsePositive)
    .option('--towns <n>', 'put it in this many towns (default: 0, even)', parseIntegerFrom(0))
    .option('--covariates <names>', 'standard normal by region and period', parseListOf(String))
    .option('--grid <n>', 'regions along each side, for covariates (default: 4)', parseCount)
    .option('--periods <n>', 'periods in the window, for covariates (default: 12)', parseCount)
    .optionsGroup('The trigger:')
    .addOption(choice('--delay <name>', 'exponential unless under etas', DELAY_NAMES))
    .addOption(choice('--distance <name>', 'gaussian unless under etas', DISTANCE_NAMES))
    .option('--reproduction-steps <list>', 'factors of xi0 from these times: 90=0.5', parseFactors)
    .option('--reproduction-course <list>', 'the same, joined smoothly: 0=1,90=0.5', parseFactors)
    .option('--marks <list>', 'standard normal, or with levels: age,strain=B/C', parseMarks)
    .option('--types <names>', 'such as A,B, with xi_A_B in place of xi0', parseListOf(String))
    .addOption(choice('--edge <name>', 'under correct, offspring outside are lost', EDGES))
    .optionsGroup('Magnitudes:')
    .option('--b-value <b>', 'of the Gutenberg-Richter law (default: 1)', parsePositive)
    .option('--min-magnitude <m>', 'the least (default: 2.5)', parseNumber)
    .option('--max-magnitude <m>', 'the greatest (default: none)', parseNumber)
    .option('--missed-aftershocks', 'leave out small events soon after large ones')
    .action(run);
  addExamples(
    command,
    'hawkes simulate spacetime --out events.csv',
    'hawkes simulate spacetime --towns 12 --params xi0=0.3 --seed 1 --out towns.csv',
    'hawkes simulate spacetime --model etas --max-magnitude 7 --out quakes.csv',
  );
}

async function run({ params, out, report, overwrite, json, ...flags }: Flags): Promise<void> {
  const { checkOutputs, writeAtomically, writeJson } = await import('../../support/files.js');
  const { simulateSpacetime } = await import('../../model/simulate.js');
  const { eventsCsv, regionMap, regionTableCsv } = await import('../../model/simulation/files.js');
  const stem = out.replace(/\.csv$/i, '');
  const files: RegionOutputs = flags.covariates
    ? { regions: `${stem}-regions.geojson`, region_table: `${stem}-regions.csv` }
    : {};
  checkOutputs({ '--out': out, ...files, '--report': report }, overwrite);
  const options = { ...flags, parameters: params };
  const simulation = simulateSpacetime(options);
  writeAtomically(out, eventsCsv(simulation, options.marks));
  const { covariates } = simulation.domain;
  if (covariates) {
    writeJson(files.regions!, regionMap(simulation.regionShapes!));
    writeAtomically(files.region_table!, regionTableCsv(covariates));
  }
  if (report !== undefined) {
    const { spacetimeReport } = await import('../../report/spacetime-report.js');
    await saveReport(report, spacetimeReport(simulation, options));
  }
  const summary = summarise(simulation, options, files);
  if (json) printJson(summary);
  else printSummary(summary, out);
}

function summarise(
  { parent, domain, parameters, branchingRatio, seed }: SpacetimeSimulation,
  { model }: SpacetimeSimulationOptions,
  files: RegionOutputs,
) {
  return {
    n: parent.length,
    triggered: parent.reduce((count, index) => count + Number(index >= 0), 0),
    model,
    parameters,
    branching_ratio: branchingRatio,
    area: domain.area,
    window: domain.window,
    mean_density: domain.meanDensity,
    min_magnitude: domain.minMagnitude,
    ...files,
    seed,
  };
}

function printSummary(summary: ReturnType<typeof summarise>, out: string): void {
  const { n, triggered, model, parameters, branching_ratio, mean_density, seed } = summary;
  const values = Object.entries(parameters).map(([name, value]) => `${name} ${value}`);
  print(`Wrote ${formatCount(n)} events to ${out}, ${formatCount(triggered)} of them triggered.`);
  print(`Model ${model}, ${values.join(', ')}, seed ${seed}.`);
  if (branching_ratio !== parameters.xi0) {
    const over = 'xi0' in parameters ? 'marks and magnitudes' : 'all types';
    print(`Over ${over}, the branching ratio is ${formatNumber(branching_ratio)}.`);
  }
  if (mean_density) print(`The mean density over the square is ${formatNumber(mean_density, 6)}.`);
  if (!summary.regions) return;
  print(
    `A fit takes its regions with --regions ${summary.regions} --region-table ` +
      `${summary.region_table} --exact-locations --edge correct.`,
  );
}
