// What the laws with a hump share. Users give each by its mean and standard deviation, as serial
// intervals are published.
import type { Hump, HumpedDelay } from '../../engine/engine.js';
import { layPanels, logHump } from '../../engine/integrals/humps.js';
import { dot } from '../../math/vectors.js';
import type { Parameter, Values } from '../parameters.js';
import { SIGMA_T } from './exponential.js';
import type { DelayLaw } from './law.js';
import { NEGLIGIBLE } from './mixture.js';

export const DELAY_SD = {
  name: 'delay_sd',
  meaning: 'Standard deviation of the delay',
  unit: ({ time }) => time,
  prior: ({ duration }) => ({ median: duration / 200, logSd: 3 }),
  starts: (scales) => SIGMA_T.starts(scales).map((mean) => mean / 2),
  simulated: 1.5,
} satisfies Parameter;

/** Of the sd over the mean. A narrower hump is lost in rounding, and has no likelihood. */
const NARROWEST = 1e-4;
/** In factors of e. */
const ROUGHLY_NEGLIGIBLE = 12;

/** The slope of the log density is a constant, plus the hump's three terms with these coefficients. */
type DensitySlopes = readonly [constant: number, ...hump: Hump];

interface HumpedForm extends Omit<HumpedDelay, 'panels'> {
  /** By the logarithm of each parameter. */
  slopes: Record<string, DensitySlopes>;
}

export function humpedLaw(
  description: string,
  at: DelayLaw['at'],
  formOf: (mean: number, sd: number) => HumpedForm,
): DelayLaw {
  const humped = ({ sigma_t, delay_sd }: Values): HumpedForm => {
    const form = formOf(sigma_t, delay_sd);
    return delay_sd >= NARROWEST * sigma_t ? form : { ...form, logDensity: NaN };
  };
  return {
    parameters: [SIGMA_T, DELAY_SD],
    description,
    harmOfRounding: 'sigma_t and delay_sd are distorted',
    span: SIGMA_T.name,
    at,
    logDensity(values) {
      const { centre, hump, logDensity } = humped(values);
      // The search for sources asks for the mode, which may be zero.
      return (delay) => logDensity + logHump(hump, Math.log(Math.max(delay / centre, 1e-300)));
    },
    kernel(values) {
      const { centre, hump } = humped(values);
      return { sigmaT: centre, hump };
    },
    logUnit(values) {
      const form = humped(values);
      return { value: form.logDensity, slopes: mapSlopes(form, ([constant]) => constant) };
    },
    integrand(values, longest, isRough) {
      const { centre, hump, logDensity } = humped(values);
      const negligible = isRough ? ROUGHLY_NEGLIGIBLE : NEGLIGIBLE;
      const panels = layPanels(hump, Math.log(longest / centre), negligible);
      return { centre, hump, logDensity, panels };
    },
    // The integral's slopes by the hump hold the density at the centre fixed.
    gradient: (values, { hump }, expected) =>
      mapSlopes(humped(values), ([constant, ...own]) => dot(own, hump) - constant * expected),
  };
}

function mapSlopes({ slopes }: HumpedForm, of: (own: DensitySlopes) => number): Values {
  return Object.fromEntries(Object.entries(slopes).map(([name, own]) => [name, of(own)]));
}
