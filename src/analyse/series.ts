// The analysis of a series without places, which is a fit under each usual law of the delay.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { SERIES_OPTIONS } from '../data/series/options.js';
import { readSeries } from '../data/series/read-series.js';
import { delayQuantile } from '../model/laws/delay.js';
import { pickValues } from '../model/parameters.js';
import { withAnalysis } from '../report/analysis-report.js';
import { brief } from '../report/phrases.js';
import type { FolderOptions } from '../run/choose-folder.js';
import {
  checkFolderIsFree,
  clearRun,
  createFreshFolder,
  FILES,
  latestFolder,
  readStored,
  writeStored,
} from '../run/folder.js';
import { fitSeries } from '../temporal/fit/fit.js';
import { FIT_OPTION_NAMES } from '../temporal/names.js';
import type { FitOptions } from '../temporal/fit/options.js';
import type { SeriesFit } from '../temporal/fit/result.js';
import { createKernel } from '../temporal/kernels.js';
import { Comparison, schwarz, type Trial } from './compare.js';
import { describeRange, rangeOf, type Conclusion } from './conclusion.js';
import { commandOf, type Decisions, type Plan, type RunSettings } from './plan.js';

/** Limits of alpha further apart than this tell little. */
const WIDE_GAP = 0.5;
const LEAST_CLEAR_ALPHA = 0.05;

export async function analyseSeries(
  file: string,
  decisions: Decisions,
  { out, resume, overwrite }: FolderOptions,
) {
  const { signal, onProgress, onNotice } = decisions.controls;
  // A fit has no checkpoints, so resuming repeats it.
  const named = out ?? (resume ? latestFolder() : undefined);
  const isRepeated = resume && readStored(named!, FILES.analysis) && !readStored(named!, FILES.run);
  if (named !== undefined) checkFolderIsFree(named, overwrite || !!isRepeated);
  const series = await readSeries(file, {
    ...pickValues(decisions.given as object, SERIES_OPTIONS),
    signal,
  });
  series.notes.forEach((note) => onNotice?.(note));
  decisions.note(
    'data',
    'The file has no places, or they were not asked for, so it is fitted as one series.',
  );

  const fits = new Map<unknown, SeriesFit>();
  const kernelOf = (options: object) => (options as FitOptions).kernel;
  async function fit(options: object): Promise<Trial> {
    const found = await fitSeries(series, {
      ...pickValues(options, FIT_OPTION_NAMES),
      signal,
      onProgress: (stage, done, total) => onProgress?.({ stage, done, total }),
    });
    fits.set(kernelOf(options), found);
    const size = found.likelihood === 'counts' ? found.curve.time.length : found.n;
    const median_delay = delayQuantile(createKernel(found.kernel), 0.5);
    return {
      values: {},
      fitted: schwarz(found.loglik, Object.keys(found.parameters), size),
      estimates: { branching_ratio: found.parameters.alpha.estimate, median_delay },
    };
  }
  const comparison = new Comparison(decisions, fit, await fit(decisions.options), Infinity);
  const families = ['exponential', ...(series.kind === 'events' ? ['power-law'] : [])];
  const candidates = families.map((kernel) => ({
    name: `the ${kernel} law`,
    options: { kernel } as RunSettings,
  }));
  await comparison.vary('delay', 'a gamma delay', candidates);

  const chosen = fits.get(kernelOf(decisions.options))!;
  const plan: Plan = {
    choices: decisions.choices,
    command: commandOf('fit', file, decisions.options),
    compared_on: "the whole series, and scored by Schwarz's criterion",
    alternatives: comparison.alternatives,
    caveats: [],
  };
  const conclusion = concludeSeries(chosen, plan);
  const folder = named ?? createFreshFolder();
  mkdirSync(folder, { recursive: true });
  clearRun(folder);
  writeStored(folder, FILES.analysis, plan);
  const { fitReport } = await import('../report/fit-report.js');
  const { writeReport } = await import('../report/page.js');
  await writeReport(
    join(folder, FILES.report),
    withAnalysis(fitReport(chosen, series), plan, conclusion),
  );
  const warnings = [...series.warnings, ...chosen.warnings];
  return { ...chosen, warnings, folder, ...plan, conclusion };
}

function concludeSeries(
  { parameters: { alpha }, level, curve }: SeriesFit,
  { alternatives }: Plan,
): Conclusion {
  const range = rangeOf(alternatives, 'branching_ratio', alpha.estimate);
  const [low, high] = [Math.min(alpha.lower, range[0]), Math.max(alpha.upper, range[1])];
  const isVague = high - low > WIDE_GAP * Math.max(1, low);
  const verdict = isVague
    ? 'cannot tell'
    : low < LEAST_CLEAR_ALPHA
      ? 'no clear contagion'
      : 'contagion';
  const when = curve.alpha ? ' by the end' : '';
  const headline = {
    'cannot tell': `These data cannot tell whether a case leads to ${brief(low)} or ${brief(high)} more${when}`,
    'no clear contagion': 'There is no clear sign of contagion in this series',
    contagion: `If cases cause one another, each leads to about ${brief(alpha.estimate)} more${when}`,
  }[verdict];
  const sentences = [
    `The fit gives ${brief(alpha.estimate)}, with a ${100 * level}% interval from ${brief(alpha.lower)} to ${brief(alpha.upper)}.`,
    describeRange(alternatives, range.map(brief), 'it'),
    'A series alone cannot tell contagion from a common cause that comes and goes, such as imports or testing.',
  ];
  return { verdict, headline, text: sentences.filter(Boolean).join(' '), range };
}
