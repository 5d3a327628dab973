// What a run needs of a model and its likelihood, whether they are of events or of counts.
import type { EngineInfo } from '../engine/options.js';
import type { RunEvaluateOptions, Evaluation } from './likelihood.js';
import type { Model } from './model.js';
import type { Values } from './parameters.js';

export interface SampledModel extends Pick<
  Model,
  'n' | 'weights' | 'exposures' | 'reproduction' | 'contagionShare'
> {
  /** These five are of events only. */
  readonly trigger?: Model['trigger'];
  readonly background?: Pick<Model['background'], 'nuisance'>;
  readonly keepsSums?: boolean;
  readonly keepsMarkSlopes?: boolean;
  readonly hasRoughSums?: boolean;
  readonly data: { coarse?: object; choice: { spreadTimes: boolean } };
}

export interface SampledLikelihood {
  readonly model: SampledModel;
  readonly engine: EngineInfo;
  evaluate(values: Values, options?: RunEvaluateOptions): Promise<Evaluation<Values>>;
  /** Draws the latent data afresh, if the model has any. */
  redraw?(key: number): Promise<void>;
  dispose(): void;
}
