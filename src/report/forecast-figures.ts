// The fan of a forecast, and its scenarios side by side.
import type { Series } from '../data/series/series.js';
import { extent } from '../math/statistics.js';
import type { Forecast } from '../temporal/forecast/forecast.js';
import type { Fan } from '../temporal/forecast/paths.js';
import { pastCounts } from '../temporal/forecast/periods.js';
import { band, COLOURS, dots, line, type Axis, type Layer } from './chart.js';
import { casesPer, seriesAxis } from './fit-parts.js';
import type { Figure } from './page.js';

const LEAST_PERIODS_OF_PAST = 21;
/** Red is kept for what followed. */
const SCENARIO_COLOURS = [
  COLOURS.blue,
  COLOURS.green,
  COLOURS.orange,
  COLOURS.purple,
  COLOURS.grey,
];
export const MOST_SCENARIOS_DRAWN = SCENARIO_COLOURS.length;
const WIDE_FAN = 5;

/** The last cases before the forecast, counted in periods as long as its own. */
function past(forecast: Forecast, series: Series) {
  const { time, period } = forecast;
  const counts = pastCounts(series, forecast, Math.max(LEAST_PERIODS_OF_PAST, 2 * time.length));
  return counts.map((cases, k) => ({ start: time[0] - (counts.length - k) * period, cases }));
}

export function fanOfCases(forecast: Forecast, series: Series): Figure {
  const { time, period, scenarios, backtest } = forecast;
  const { axis, at } = seriesAxis(series);
  const [{ cases }] = scenarios;
  const x = time.map(at);
  const before = past(forecast, series);
  const colour = COLOURS.blue;
  const layers = [
    dots(
      before.map(({ start }) => at(start)),
      before.map((each) => each.cases),
      { colour: COLOURS.ink, label: 'Observed' },
    ),
    band(x, cases.q5, cases.q95, { colour, opacity: 0.15, label: '90%' }),
    band(x, cases.q25, cases.q75, { colour, opacity: 0.3, label: '50%' }),
    line(x, cases.median, { colour, label: 'Median' }),
    ...laterDots(x, backtest?.cases),
  ];
  return {
    title: 'New cases, if nothing changes',
    chart: { x: axis, y: axisOfFan(casesPer(period, series), cases), layers },
  };
}

/** On a linear axis, the top of a wide fan would flatten everything else. */
function axisOfFan(title: string, { median, q95 }: Fan, kind: Axis['kind'] = 'symlog'): Axis {
  const [[, middle], [, top]] = [extent(median), extent(q95)];
  return top > WIDE_FAN * Math.max(10, middle)
    ? { title: `${title} (logarithmic scale)`, kind }
    : { title };
}

function laterDots(x: number[], values: number[] = []): Layer[] {
  return [dots(x.slice(0, values.length), values, { colour: COLOURS.red, label: 'What followed' })];
}

export function scenarioFigures(forecast: Forecast, series: Series): Figure[] {
  const { scenarios, backtest, time, period } = forecast;
  const { axis, at } = seriesAxis(series);
  const x = time.map(at);
  const figure = (title: string, unit: string, target: 'cases' | 'total'): Figure => {
    const layers = scenarios.slice(0, MOST_SCENARIOS_DRAWN).flatMap((scenario, k) => {
      const colour = SCENARIO_COLOURS[k];
      const { q5, q95, median } = scenario[target];
      return [
        band(x, q5, q95, { colour, opacity: 0.13 }),
        line(x, median, { colour, label: scenario.name }),
      ];
    });
    return {
      title,
      chart: {
        x: axis,
        y: axisOfFan(unit, scenarios[0][target], target === 'total' ? 'log' : 'symlog'),
        layers: [...layers, ...laterDots(x, backtest?.[target])],
      },
    };
  };
  return [
    figure('New cases', casesPer(period, series), 'cases'),
    figure('All cases so far', 'Cases', 'total'),
  ];
}
