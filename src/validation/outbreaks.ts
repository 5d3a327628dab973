// The simulated outbreaks on which the back ends are compared: some for each part of a model.
import type { ModelOptions } from '../model/likelihood.js';
import { PAPER_MODELS, type Values } from '../model/parameters.js';
import { simulateSpacetime, type SpacetimeSimulationOptions } from '../model/simulate.js';

export interface ModelCase {
  /** For the simulator and the likelihood alike. */
  choice: Pick<ModelOptions, 'model' | 'delay' | 'distance' | 'edge' | 'missedAftershocks'>;
  simulation?: SpacetimeSimulationOptions;
  likelihood?: ModelOptions;
  /** Beside the simulator's own. */
  values?: Values;
  /** For each event, where the manual states an error that no precision reduces. */
  statedError?: number;
}

const XI0 = 0.6;
export const BACKGROUND = { mu0: 1 - XI0, tau_t: 20 };

/** By what follows the back end's name in a row. The paper's models add nothing to it. */
export const CASES: Record<string, ModelCase[]> = {
  '': PAPER_MODELS.map((model) => ({ choice: { model } })),
  ', heavy tails': [
    { choice: { distance: 'power-law' } },
    { choice: { delay: 'omori' } },
    { choice: { delay: 'omori', distance: 'power-law' } },
    { choice: { model: 'etas' }, simulation: { maxMagnitude: 6, parameters: { xi0: 0.35 } } },
  ],
  ', humps and two scales': [
    { choice: { delay: 'gamma', distance: 'two-scale' } },
    { choice: { delay: 'lognormal', model: 'varying' } },
  ],
  ', marks': [
    {
      choice: { model: 'varying' },
      simulation: { marks: { age: 'normal' }, parameters: { xi0: 0.5, mark_age: 0.6 } },
    },
  ],
  ', R(t)': [
    {
      choice: {},
      likelihood: { reproductionEvery: 60 },
      values: { sigma_r: 0.3, walk_1: 1, walk_2: -1.5, walk_3: 0.5 },
    },
  ],
  ', types and imports': [
    {
      choice: {},
      simulation: { types: ['A', 'B'], imported: 50, parameters: { xi_A_A: 0.5, xi_B_A: 0 } },
      values: { mu0_A: 0.3, mu0_B: 0.5 },
    },
  ],
  ', missed aftershocks': [
    {
      choice: { model: 'etas', delay: 'exponential', missedAftershocks: true },
      // So low a b-value makes shocks that hide many events.
      simulation: {
        bValue: 0.3,
        maxMagnitude: 8.5,
        parameters: { xi0: 0.15, alpha: 0.6, gamma: 0.3 },
      },
    },
  ],
  // In so small a square, about a tenth of the offspring are lost.
  ', edges': [{ choice: { edge: 'correct' }, simulation: { size: 15 }, statedError: 1e-7 }],
};

/** An outbreak of about this many events. */
export function simulateOutbreak(events: number, seed: number, own: ModelCase = { choice: {} }) {
  const background = events * (1 - XI0);
  const options = { seed, background, parameters: { xi0: XI0 } };
  return simulateSpacetime({ ...options, ...own.choice, ...own.simulation });
}
