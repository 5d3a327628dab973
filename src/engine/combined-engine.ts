import { PARAMETER_NAMES } from '../spacetime/parameters.js';
import type { Engine } from './engine.js';
import type { Evaluation, Intensities } from './likelihood.js';

/** One engine out of several that each hold a part of the work, and run at the same time. */
export function combineEngines(parts: readonly Engine[]): Engine {
  const onEach = <T>(call: (part: Engine) => Promise<T>) => Promise.all(parts.map(call));
  return {
    info: { ...parts[0].info, hardware: parts.map((part) => part.info.hardware).join('; ') },
    evaluate: async (parameters, options) =>
      addEvaluations(await onEach((part) => part.evaluate(parameters, options))),
    intensities: async (parameters) =>
      addIntensities(await onEach((part) => part.intensities(parameters))),
    setLocations: async (x, y) => void (await onEach((part) => part.setLocations(x, y))),
    dispose: () => parts.forEach((part) => part.dispose()),
  };
}

/** In the order given, so that the result does not depend on which part finished first. */
export function addEvaluations([first, ...rest]: readonly Evaluation[]): Evaluation {
  const total = structuredClone(first);
  for (const { loglik, errorBound, gradient } of rest) {
    total.loglik += loglik;
    total.errorBound += errorBound;
    if (!total.gradient || !gradient) continue;
    for (const name of PARAMETER_NAMES) total.gradient[name] += gradient[name];
  }
  return total;
}

function addIntensities([total, ...rest]: readonly Intensities[]): Intensities {
  for (const { background, triggered } of rest) {
    for (let i = 0; i < background.length; i++) {
      total.background[i] += background[i];
      total.triggered[i] += triggered[i];
    }
  }
  return total;
}
