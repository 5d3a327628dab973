// The content of summary.json.
import type { Dataset } from '../data/events/dataset.js';
import type { EngineInfo } from '../engine/options.js';
import type { SurrogateCheck } from '../inference/fit-surrogate.js';
import type { BackgroundSurvey } from '../model/backgrounds/background.js';
import type { HeldOutScore } from '../model/held-out.js';
import type { SpacetimeParameters, Values } from '../model/parameters.js';
import type { Criterion } from './criterion.js';
import type { Fit } from './fit.js';
import type { Interval, Lengthscale } from './lengthscales.js';
import type { BValue } from './magnitudes.js';
import type { Detection } from './missed-aftershocks.js';
import type { Mixing } from './mixing.js';
import type { ModelSummary } from './model-summary.js';
import type { ReproductionRow } from './reproduction.js';
import type { ShuffleCheck } from './shuffle-check.js';
import type { SpaceResiduals } from './space-residuals.js';

/** A diagnostic is null when a chain is stuck or too short to judge, or the parameter is fixed. */
export interface Estimate extends Interval {
  mean: number;
  sd: number | null;
  rhat: number | null;
  ess_bulk: number | null;
  ess_tail: number | null;
}

export interface McmcSummary<Parameters = SpacetimeParameters> extends ModelSummary {
  format_version: number;
  folder: string;
  seed: number;
  units: Dataset['units'];
  chains: number;
  /** For each chain. */
  draws: number;
  parameters: Record<keyof Parameters, Estimate>;
  /** The parameters that were held at a given value, if any were. */
  fixed?: Partial<Parameters>;
  /** For each mark and covariate: the exponential of its parameter. */
  rate_ratios?: Record<string, Interval>;
  contagion_share: Estimate;
  /** The mean offspring of an event. With marks or magnitudes, an unfinished run does not have it. */
  branching_ratio?: Interval;
  /** With types. The branching ratio is then the spectral radius, for each type's mean marks. */
  mixing?: Mixing;
  /** Present if that mean had to be taken over the magnitudes up to this one. */
  magnitude_limit?: number;
  b_value?: BValue;
  /** With missed aftershocks. */
  detection?: Detection;
  reproduction?: ReproductionRow[];
  median_delay: Interval;
  /** From a source of the least magnitude, at the median density (in an unfinished run, at 1). */
  median_distance: Interval;
  /** At the main mode. */
  test?: HeldOutScore;
  shuffled?: ShuffleCheck;
  /** Present if the estimates are corrected for the bias of a learned background: the share before. */
  uncorrected_share?: Interval;
  /** Of a learned background. */
  rungs?: BackgroundSurvey['rungs'];
  lengthscales?: Lengthscale[];
  dic: Criterion;
  residuals?: Omit<Fit['residuals'], 'quantiles'>;
  space_residuals?: SpaceResiduals;
  modes: { parameters: Parameters; weight: number }[];
  sampler: {
    name: string;
    warmup: number;
    acceptance: number;
    divergences: number;
    /** Of the likelihood, from the search for modes to the last draw. */
    evaluations: number;
    /** How many of the chains' evaluations included the gradient. */
    gradients: number;
    /** Present if a surrogate was tried. It was used unless this has a `failure`. */
    surrogate?: SurrogateCheck;
    /** Present if the trigger's sums were interpolated: the greatest error found in the log density. */
    interpolation?: { error: number; points: number };
    redraw_every?: number;
    settle?: number;
  };
  engine: EngineInfo;
  warnings: string[];
}

/** Of any model. */
export type Summary = McmcSummary<Values>;
