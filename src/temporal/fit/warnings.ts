// What a reader of the estimates should be told.
import { counted } from '../../data/cells/wording.js';
import { formatNumber } from '../../support/format.js';
import { normalQuantile } from '../../math/special.js';
import { createKernel, kernelNames } from '../kernels.js';
import { MOST_OUTLIERS } from './counts/posterior.js';
import type { SeriesFit } from './result.js';

type Findings = Omit<SeriesFit, 'warnings' | 'seed' | 'unit'>;

/** The level of the tests of the residuals, and its two-sided normal quantile. */
const SIGNIFICANT = 0.01;
const SIGNIFICANT_Z = 2.58;
/** With very many residuals, a smaller correlation is significant but of no consequence. */
const NOTABLE_CORRELATION = 0.02;
/** A rate from this many cases has a relative error of at least 1 / √100 = 10%. */
const FEW_CASES = 100;
const FEW_PERIODS = 21;
/** A 90% interval whose ends differ by this factor leaves its parameter open. */
const WIDE_RATIO = 5;
const MOSTLY = 0.5;
const NOTABLE_TIES = 0.001;
const NOTABLE_TAIL = 0.1;
const RECENT_PERIODS = 3;

const FIX_DELAY = 'Give a known delay, as in --kernel gamma:2.5,2.';

export function eventWarnings(
  fit: Findings,
  atLimit: string[],
  { tied, end }: { tied: number; end: number },
): string[] {
  const beyondWindow = createKernel(fit.kernel).survival(end);
  return present([
    !fit.converged && 'The search stopped short of a maximum. Try the other --method or kernel.',
    atLimit.length > 0 &&
      `The ${atLimit.join(' and ')} ran to the limit of the search, so the intervals do not ` +
        'hold. Try another --kernel.',
    tied > NOTABLE_TIES * fit.n &&
      `The time of ${counted(tied, 'event')} repeats another. Such events do not excite each ` +
        'other, and count against the residuals. If the times are coarse, fit counts instead.',
    beyondWindow > NOTABLE_TAIL &&
      `${Math.round(100 * beyondWindow)}% of the delays are longer than the whole series, so ` +
        'alpha counts offspring that the data cannot show.',
    fit.n < FEW_CASES && `With only ${counted(fit.n, 'case')}, the intervals are rough.`,
    ...sharedWarnings(fit, fit.n),
  ]);
}

export const SPREAD_WARNING =
  'The times were drawn at random within their periods. A delay under a period is an artefact ' +
  'of that, the intervals are too narrow, and the KS test is too kind.';

/** `sameStep` is the share of a case's offspring that fall in its own period. */
export function countWarnings(fit: Findings, periods: number, sameStep: number): string[] {
  const lastDates = fit.curve.date.slice(-RECENT_PERIODS);
  const lateOutliers = fit.outliers?.filter((date) => lastDates.includes(date)) ?? [];
  const stretched = Object.entries(fit.parameters)
    .filter(([, { estimate, lower, upper }]) => lower < upper && [lower, upper].includes(estimate))
    .map(([name]) => name)
    // Noise adds to a ratio in every draw, but not at the mode.
    .filter((name) => !name.endsWith('_ratio'));
  return present([
    !fit.converged &&
      'The sampler mixed poorly, so the intervals are rough. A known delay or fewer counts ' +
        '(--recent) may help.',
    stretched.length > 0 &&
      `The estimate of ${stretched.join(' and ')} lies outside the central interval of the draws, ` +
        'which is stretched to reach it. Rely on the interval, not on the estimate.',
    periods < FEW_PERIODS && `With only ${counted(periods, 'count')}, the priors weigh heavily.`,
    fit.effects.includes('drift') &&
      'Transmission is taken to drift, so alpha and background are their values at the end. ' +
        `It is expected to return halfway to balance in ${fit.halfLife} days (--half-life).`,
    fit.effects.includes('depletion') &&
      'Transmission is taken to fall as the susceptibles run out, so alpha and background are ' +
        'their values at the end. Measures that tightened would look the same; if they may be ' +
        'lifted, use --effects drift.',
    fit.effects.some((effect) => effect !== 'seasons') &&
      isEstimated(fit) &&
      'On reported counts an estimated delay mostly reflects the reporting, and alpha depends ' +
        'on it. To read alpha as a reproduction number, fix the delay, as in --kernel gamma:2.5,2.',
    fit.reportedShare !== undefined &&
      'The correction for unreported cases is approximate. With few reports, alpha can still come ' +
        'out too low by about 0.1, and its interval can miss.',
    sameStep > MOSTLY &&
      'Most delays fall within one period of the counts, so the delay and alpha are approximate.',
    fit.parameters.outliers?.upper >= MOST_OUTLIERS &&
      'The share of irregular reports runs to its limit of one half, so the model does not describe ' +
        'these counts. Sum them over longer periods.',
    lateOutliers.length > 0 &&
      `The latest counts include irregular reports (${lateOutliers.join(', ')}). If they mark a ` +
        'true change, the fit has not caught up with it.',
    ...sharedWarnings(fit, periods),
  ]);
}

function sharedWarnings(fit: Findings, residuals: number): (string | false)[] {
  const { ks, autocorrelation } = fit.residuals;
  const notable = Math.max(NOTABLE_CORRELATION, SIGNIFICANT_Z / Math.sqrt(residuals));
  const wide = WIDE_RATIO ** (normalQuantile((1 + fit.level) / 2) / normalQuantile(0.95));
  const open = kernelNames(fit.kernel.family).filter(
    (name) => fit.parameters[name].upper > wide * fit.parameters[name].lower,
  );
  return [
    open.length > 0 &&
      `The data say little about the delay's ${open.join(' and ')}, and alpha depends on the ` +
        `delay. ${FIX_DELAY}`,
    ks.pValue < SIGNIFICANT &&
      `The residuals fail the KS test (p = ${formatNumber(ks.pValue, 2)}): the model does not ` +
        'describe these data, and its intervals may be too narrow.',
    Math.abs(autocorrelation) > notable &&
      `Each residual is correlated with the next (${formatNumber(autocorrelation, 2)}): the ` +
        'model misses a trend or a cycle. A later --from may help.',
  ];
}

function isEstimated({ kernel, parameters }: Findings): boolean {
  const { lower, upper } = parameters[kernelNames(kernel.family)[0]];
  return lower < upper;
}

function present(warnings: (string | false)[]): string[] {
  return warnings.filter((warning) => warning !== false);
}
