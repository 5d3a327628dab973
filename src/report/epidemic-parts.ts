// What the reports of simulated epidemics share: words for the model, and curves with their bands.
import { counted } from '../data/cells/wording.js';
import type { Band, SpreadOverRuns } from '../ensemble/summary.js';
import { firstDay, type Epidemic } from '../temporal/epidemic.js';
import type { CheckedIntervention } from '../temporal/interventions.js';
import type { KernelSpec } from '../temporal/kernels.js';
import type { Piecewise } from '../temporal/piecewise.js';
import { band, line, type Layer } from './chart.js';
import type { Fact } from './page.js';
import { amount, between, plain } from './phrases.js';

export const RHO_MEANING =
  'An intervention divides transmission by ρ (rho): 1 is none, and 2 halves it. Each day costs ρ², ' +
  'so a day without intervention costs 1.';

const MOST_PIECES_LISTED = 6;

/** The mean over the runs, and the band that holds 95% of them. */
export function meanAndBand(day: number[], curve: Band, colour: string, label?: string): Layer[] {
  return [
    band(day, curve.q2_5, curve.q97_5, { colour, label: label ? undefined : '95% of runs' }),
    line(day, curve.mean, { colour, label: label ?? 'Mean' }),
  ];
}

export function describeSpread(spread: SpreadOverRuns, runs: number, format = amount): string {
  if (runs === 1) return 'From one run; another may differ widely.';
  if (spread.sd === 0) return 'The same in every run.';
  return `The mean of ${counted(runs, 'run')}; 95% of runs gave ${between(spread, format)}.`;
}

export function describeKernel({ family, ...parameters }: KernelSpec): string {
  const values = Object.entries(parameters).map(([name, value]) => `${name} ${plain(value)}`);
  return `${family}, with ${values.join(' and ')}`;
}

export function describeIntervention(intervention: CheckedIntervention): string {
  switch (intervention.kind) {
    case 'none':
      return 'no intervention';
    case 'constant':
      return `ρ = ${plain(intervention.rho, 5)} from day ${intervention.start}`;
    case 'feedback':
      return `ρ = yesterday's deaths / ${plain(intervention.delta)}, or at least 1, from day ${intervention.start}`;
    case 'schedule':
      return `ρ = ${describePieces(intervention.rho)}`;
    case 'power-decay':
      return `the whole rate times (t/${intervention.start})^${plain(intervention.exponent)} from day ${intervention.start}`;
  }
}

function describePieces(pieces: Piecewise): string {
  const parts = pieces.map(({ from, value }) => `${plain(value)} from day ${from}`);
  if (parts.length <= MOST_PIECES_LISTED) return parts.join(', ');
  return `${parts[0]}, changing in ${parts.length - 1} steps to ${parts.at(-1)}`;
}

export function modelFacts(epidemic: Epidemic): Fact[] {
  const { reproduction, kernel, background, fatality } = epidemic;
  const past = firstDay(epidemic);
  const history: Fact = ['History', `${counted(past, 'day')}, which the totals leave out.`];
  return [
    ['Reproduction', `A case causes ${plain(reproduction)} more, if nothing is done.`],
    ['Delay', `In days: ${describeKernel(kernel)}.`],
    ['Imported cases a day', `${describePieces(background)}.`],
    ['Fatality', `${plain(100 * fatality)}% of infections, counted on the day of infection.`],
    ...(past > 0 ? [history] : []),
    ['Left out', 'Immunity, and any limit to the population.'],
  ];
}
