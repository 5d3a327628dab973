// The report of a forecast, its scenarios and its back-test.
import { periodInWords, type Series } from '../data/series/series.js';
import { counted } from '../data/cells/wording.js';
import { endOf } from '../temporal/fit/check-series.js';
import type { Forecast, ScenarioForecast } from '../temporal/forecast/forecast.js';
import type { Fan } from '../temporal/forecast/paths.js';
import type { ForecastScore } from '../temporal/forecast/score.js';
import { describeEnd, describeEstimate, describeSpan, describeTime } from './fit-parts.js';
import { fitFacts, fitSections, glossaryOf } from './fit-parts.js';
import { fanOfCases, MOST_SCENARIOS_DRAWN, scenarioFigures } from './forecast-figures.js';
import type { Finding, Report, Section } from './page.js';
import { amount, brief, percent, roughly } from './phrases.js';

const MOST_ROWS = 31;

/** Quantiles of counts may fall between whole numbers. */
const whole = (cases: number) => amount(Math.round(cases));

export function forecastReport(forecast: Forecast, series: Series): Report {
  const { fit, scenarios, known, runs, time, period } = forecast;
  const ahead = totalAhead(forecast, scenarios[0]);
  const endTime = time[0] + time.length * period;
  const end = describeEnd(series, endTime);
  const length = endTime - endOf(series);
  const span = series.byMonth
    ? periodInWords({ period: length, byMonth: true })
    : counted(Math.round(length), fit.unit.replace(/s$/, ''));
  return {
    kind: `Forecast of a case series: ${series.name}`,
    headline: `If nothing changes, expect about ${roughly(Math.round(ahead.median))} more cases by ${end}`,
    lead:
      `From a Hawkes model of ${counted(fit.n, 'case')} ${describeSpan(fit, series)}. The ranges ` +
      'allow for chance and for doubt about the parameters, but not for new measures or immunity.' +
      describeReturn(forecast),
    findings: [
      {
        value: whole(ahead.median),
        meaning: `more cases in ${span}`,
        detail: `The median, with a 90% interval of ${ahead.interval}. That is on top of the ${whole(known)} so far.`,
      },
      ...otherFindings(forecast, series),
    ],
    warnings: [...series.warnings, ...forecast.warnings],
    glossary: glossaryOf(forecast.warnings),
    figure: fanOfCases(forecast, series),
    sections: [
      totals(forecast, series),
      ...backtestSections(forecast),
      byPeriod(forecast, series),
      ...fitSections(fit, series),
      {
        title: 'Data and method',
        facts: [
          ...fitFacts(fit, series),
          ['Forecast', `${counted(runs, 'run')} of each scenario.`],
        ],
      },
    ],
  };
}

function describeReturn({ fit: { halfLife, unit } }: Forecast): string {
  if (halfLife === undefined) return '';
  return ` Growth or decline is taken to fade, by half in ${halfLife} ${unit}.`;
}

function valueAt({ median, q5, q95 }: Fan, index: number, less = 0) {
  const [middle, low, high] = [median, q5, q95].map((curve) => curve[index] - less);
  return { median: middle, interval: `${whole(low)} to ${whole(high)}` };
}

function totalAhead(
  { time, known }: Forecast,
  { total }: ScenarioForecast,
  index = time.length - 1,
) {
  return valueAt(total, index, known);
}

function otherFindings(forecast: Forecast, series: Series): Finding[] {
  const { fit, scenarios, backtest, time, period, known } = forecast;
  const last = valueAt(scenarios[0].cases, time.length - 1);
  const findings: Finding[] = [
    {
      value: whole(last.median),
      meaning: `cases ${period === 1 && fit.unit === 'days' ? 'on' : 'in the period from'} ${describeTime(series, time[time.length - 1])}`,
      detail: `90% interval ${last.interval}.`,
    },
    {
      value: brief(fit.parameters.alpha.estimate),
      meaning: 'further cases follow from each one',
      detail: describeEstimate(fit.parameters.alpha, fit),
    },
  ];
  if (!backtest) return findings;
  const index = backtest.total.length - 1;
  const predicted = totalAhead(forecast, scenarios[0], index);
  const happened = {
    value: whole(backtest.total[index] - known),
    meaning: `cases in fact came by ${describeEnd(series, time[index] + period)}`,
    detail: `The forecast for that time was ${whole(predicted.median)} (${predicted.interval}).`,
  };
  return [...findings, happened];
}

function describeScenario({ name, rho, decay, start }: ScenarioForecast): string {
  if (rho !== undefined) return `Transmission divided by ${rho} from ${start}`;
  if (decay === undefined) return 'Nothing changes';
  return `${name === 'calibrated' ? 'Calibrated decay' : 'Decay'} with exponent ${decay} from ${start}`;
}

function totals(forecast: Forecast, series: Series): Section {
  const { scenarios, time } = forecast;
  const rows = scenarios.map((scenario) => {
    const { median, interval } = totalAhead(forecast, scenario);
    return [describeScenario(scenario), whole(median), interval, whole(median + forecast.known)];
  });
  const drawn =
    scenarios.length > MOST_SCENARIOS_DRAWN
      ? ` The first ${MOST_SCENARIOS_DRAWN} scenarios are drawn.`
      : '';
  return {
    title: scenarios.length > 1 ? 'The scenarios compared' : 'The outlook',
    text: `Medians, with their 90% intervals.${drawn}`,
    table: {
      header: ['Scenario', 'More cases', '90% interval', 'Total by the end'],
      rows,
      textColumns: 1,
    },
    figures: time.length > 1 ? scenarioFigures(forecast, series) : [],
  };
}

function backtestSections({ scenarios, backtest }: Forecast): Section[] {
  if (!backtest) return [];
  const row = (name: string, { wis, coverage }: ForecastScore) => [
    name,
    brief(wis),
    percent(coverage[50]),
    percent(coverage[90]),
  ];
  const rows = [
    ...scenarios.flatMap((each) => (each.score ? [row(describeScenario(each), each.score)] : [])),
    row('For comparison: the last count goes on', backtest.baseline),
  ];
  const header = ['Forecast', 'Error (WIS)', 'In 50% interval', 'In 90% interval'];
  const text =
    `Against ${counted(backtest.cases.length, 'later count')} that the fit did not see. The ` +
    'weighted interval score (WIS) is an error in cases, so less is better.';
  return [{ title: 'How the forecast did', text, table: { header, rows, textColumns: 1 } }];
}

function byPeriod(
  { scenarios: [{ cases, total }], time, backtest }: Forecast,
  series: Series,
): Section {
  const stride = Math.ceil(time.length / MOST_ROWS);
  const rows = time.flatMap((start, index) => {
    if ((time.length - 1 - index) % stride !== 0) return [];
    const cells = [cases, total].flatMap((fan) => {
      const { median, interval } = valueAt(fan, index);
      return [whole(median), interval];
    });
    const followed = backtest?.cases.at(index);
    const later = backtest ? [followed === undefined ? '–' : whole(followed)] : [];
    return [[describeTime(series, start), ...cells, ...later]];
  });
  const header = [
    'From',
    'New cases',
    '90% interval',
    'Total',
    '90% interval',
    ...(backtest ? ['Observed'] : []),
  ];
  return {
    title: 'The figures, if nothing changes',
    text: stride > 1 ? `One period in ${stride} is listed.` : undefined,
    table: { header, rows, textColumns: 1 },
  };
}
