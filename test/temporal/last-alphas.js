import { fitSeries } from '../../dist/temporal/fit/fit.js';

/** The true and the fitted alpha at the end of each of `count` series of a study. */
export async function lastAlphas(study, count) {
  const found = [];
  for (let seed = 1; seed <= count; seed++) {
    const { counts, alpha, options } = study(seed);
    const { parameters } = await fitSeries({ counts }, options);
    found.push({ truth: alpha, ...parameters.alpha });
  }
  return found;
}
