// The report of a joint fit or forecast: all the series side by side.
import type { SeriesOfFile } from '../data/series/read-each-series.js';
import { periodInWords, type Series } from '../data/series/series.js';
import type { IntervalEstimate } from '../temporal/fit/result.js';
import { frameOf, type JointFit } from '../temporal/joint/fit.js';
import type { JointForecast } from '../temporal/joint/forecast.js';
import { band, COLOURS, dots, line, rule } from './chart.js';
import { casesPer, seriesAxis } from './fit-parts.js';
import type { Figure, PageTable, Report } from './page.js';
import { amount, brief, percent } from './phrases.js';

const MOST_CHARTS = 60;
const PERIODS_BEFORE_FORECAST = 26;
const colour = COLOURS.blue;

const whole = (cases: number) => amount(Math.round(cases));
const range = ({ lower, upper }: IntervalEstimate) => `${lower.toFixed(2)} to ${upper.toFixed(2)}`;

export function describeJointFit(fit: JointFit, forecast?: JointForecast): string {
  const borrowed = fit.seasons ? 'trend and the shape of past seasons' : 'trend';
  const fitted =
    `Fitted ${fit.series.length} series together, from ${fit.date[0]}. Each borrows their common ` +
    `${borrowed}. R is the reproduction number in the ${periodInWords(fit)} from ${fit.date.at(-1)}.`;
  if (!forecast) return fitted;
  const { runs, seed, backtest } = forecast;
  const simulated = `${fitted} The forecast has ${amount(runs)} runs, with seed ${seed}.`;
  if (!backtest) return simulated;
  const { score, baseline } = backtest;
  return (
    `${simulated} Its weighted interval score is ${brief(score.wis)}, against ${brief(baseline.wis)} ` +
    `for the last value, and its 90% intervals hold ${percent(score.coverage[90])} of what followed.`
  );
}

/** A forecast is shown by its first and its last period. */
export function jointTable(fit: JointFit, forecast?: JointForecast): PageTable {
  const shown = forecast ? [...new Set([0, forecast.date.length - 1])] : [];
  const rows = fit.series.map(({ name, n, observed, reproduction }, i) => {
    const [count, latest] = [observed.at(-1) ?? null, reproduction.at(-1)!];
    const ahead = shown.flatMap((t) => {
      const { median, q5, q95 } = forecast!.series[i].cases;
      return [whole(median[t]), `${whole(q5[t])} to ${whole(q95[t])}`];
    });
    const last = count === null ? '–' : whole(count);
    return [name, whole(n), last, latest.estimate.toFixed(2), range(latest), ...ahead];
  });
  const dates = shown.flatMap((t) => [`From ${forecast!.date[t]}`, '90% interval']);
  const header = ['Series', 'Cases', 'Latest', 'R', `${percent(fit.level)} interval`, ...dates];
  return { header, rows, textColumns: 1 };
}

export function jointReport(
  data: SeriesOfFile,
  warnings: string[],
  fit: JointFit,
  forecast?: JointForecast,
): Report {
  const { series, reproduction } = fit;
  const frame = frameOf(data.series[0], fit);
  const latest = series.map((one) => one.reproduction.at(-1)!);
  const growing = latest.filter(({ lower }) => lower > 1).length;
  const shrinking = latest.filter(({ upper }) => upper < 1).length;
  const common = reproduction.at(-1)!;
  const largest = [...series.keys()].sort((a, b) => series[b].n - series[a].n);
  return {
    kind: `${forecast ? 'Forecast' : 'Fit'} of ${series.length} series: ${data.name}`,
    headline: `Of ${series.length} series, ${growing} clearly grow and ${shrinking} clearly shrink`,
    lead: describeJointFit(fit, forecast),
    findings: [
      {
        value: common.estimate.toFixed(2),
        meaning: 'further cases now follow from each one, on the common trend',
        detail: `${percent(fit.level)} interval ${range(common)}.`,
      },
    ],
    warnings,
    figure: commonFigure(fit, frame),
    sections: [
      {
        title: 'The series side by side',
        text:
          `${casesPer(forecast?.period ?? fit.period, frame)}, the largest series first. ` +
          (series.length > MOST_CHARTS ? `The first ${MOST_CHARTS} are drawn. ` : '') +
          (forecast
            ? 'The line is the median, the bands are 50% and 90% intervals, and red is what followed.'
            : 'The line is what the model expected, given the periods before.'),
        layout: 'third',
        figures: largest.slice(0, MOST_CHARTS).map((i) => seriesFigure(i, frame, fit, forecast)),
      },
      { title: 'The figures', table: jointTable(fit, forecast) },
      { title: 'Data', facts: [['Reading', data.notes]] },
    ],
  };
}

function commonFigure({ time, reproduction }: JointFit, frame: Series): Figure {
  const { axis, at } = seriesAxis(frame);
  // The first estimate has no earlier count to go by.
  const x = time.slice(1).map(at);
  const curve = (key: keyof IntervalEstimate) => reproduction.slice(1).map((one) => one[key]);
  const layers = [
    band(x, curve('lower'), curve('upper'), { colour }),
    line(x, curve('estimate'), { colour }),
    rule({ y: 1 }, { colour: COLOURS.grey }),
  ];
  return { title: 'The common reproduction number', chart: { x: axis, y: { title: 'R' }, layers } };
}

function seriesFigure(i: number, frame: Series, fit: JointFit, forecast?: JointForecast): Figure {
  const { axis, at } = seriesAxis(frame);
  const { name, observed, fitted } = fit.series[i];
  const ink = { colour: COLOURS.ink, size: 3 };
  const chart = { x: axis, y: { title: '' } };
  if (!forecast) {
    const known = [...observed.keys()].filter((t) => observed[t] !== null);
    const layers = [
      dots(
        known.map((t) => at(fit.time[t])),
        known.map((t) => observed[t]!),
        ink,
      ),
      line(fit.time.slice(1).map(at), fitted.slice(1), { colour, size: 1 }),
    ];
    return { title: name, chart: { ...chart, layers } };
  }
  const { time, period } = forecast;
  const { past, cases, observed: later = [] } = forecast.series[i];
  const shown = past.slice(-PERIODS_BEFORE_FORECAST);
  const x = time.map(at);
  const layers = [
    dots(
      shown.map((_, k) => at(time[0] - (shown.length - k) * period)),
      shown,
      ink,
    ),
    band(x, cases.q5, cases.q95, { colour, opacity: 0.15 }),
    band(x, cases.q25, cases.q75, { colour, opacity: 0.3 }),
    line(x, cases.median, { colour }),
    dots(x.slice(0, later.length), later, { colour: COLOURS.red, size: 4 }),
  ];
  return { title: name, chart: { ...chart, layers } };
}
