// The last section of a run's report: its data, model, priors and method.
import { counted } from '../data/cells/wording.js';
import { describeParts } from '../findings/model-text.js';
import type { Summary } from '../findings/summary-types.js';
import { describeSurrogate } from '../findings/surrogate-text.js';
import { formatCount } from '../support/format.js';
import { medianOf, sdOf } from '../inference/priors.js';
import type { RunRecord } from '../run/record.js';
import { estimatedNames, type Settings } from '../run/settings.js';
import type { Fact } from './page.js';
import { brief } from './phrases.js';

export function runFacts(summary: Summary, { input, settings }: RunRecord): Fact[] {
  const { chains, draws, sampler, seed, engine } = summary;
  const sampling =
    `${counted(chains, 'chain')} of ${counted(draws, 'draw')} by ${sampler.name}, after ` +
    `${formatCount(sampler.warmup)} of warm-up; seed ${seed}.`;
  return [
    ['Data', input.notes.length > 0 ? input.notes : `${counted(input.n, 'event')}.`],
    ['Model', [...describeParts(summary), ...describeSettings(settings)]],
    ['Priors', describePriors(settings)],
    ['Sampling', [sampling, ...describeSurrogate(sampler)]],
    ['Likelihood', `${engine.backend}, ${engine.method}, ${engine.precision} precision.`],
    ['SHA-256 of the input', input.hash ?? 'Not recorded.'],
  ];
}

function describeSettings({ spreadTimes, fix = {} }: Settings): string[] {
  const lines = Object.entries(fix).map(([name, value]) => `${name} is fixed at ${value}.`);
  if (spreadTimes) lines.unshift('Each rounded time is drawn within its step, again and again.');
  return lines;
}

function describePriors(settings: Settings): string[] {
  const { priors, reproductionEvery } = settings;
  const list = (isLogNormal: boolean) =>
    estimatedNames(settings)
      .filter((name) => 'logSd' in priors[name] === isLogNormal)
      .map((name) => `${name} ${brief(medianOf(priors[name]))} (${brief(sdOf(priors[name]))})`)
      .join(', ');
  const [logNormal, normal] = [list(true), list(false)];
  const lines: string[] = [];
  if (logNormal) lines.push(`Log-normal, with median (and sd of the logarithm): ${logNormal}.`);
  if (normal) lines.push(`Normal, with mean (and sd): ${normal}.`);
  if (reproductionEvery)
    lines.push('log R is a random walk over the knots, with steps of sd sigma_r.');
  return lines;
}
