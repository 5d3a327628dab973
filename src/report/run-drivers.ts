// What drives the events: the reproduction number over time, and the marks' and covariates' effects.
import { describeReproduction, reproductionAt } from '../findings/result-text.js';
import type { Summary } from '../findings/summary-types.js';
import { formatNumber } from '../support/format.js';
import { COVARIATE_PREFIX } from '../model/backgrounds/covariates.js';
import { MARK_PREFIX } from '../model/trigger/productivity.js';
import type { RunRecord } from '../run/record.js';
import { band, COLOURS, line, rule } from './chart.js';
import { timeAxis } from './figures.js';
import type { Section } from './page.js';
import { between } from './phrases.js';

/** None unless the reproduction number may change. */
export function reproductionSections({ reproduction }: Summary, record: RunRecord): Section[] {
  if (!reproduction) return [];
  const { axis, at } = timeAxis(record.input.timeOrigin, record.units.time);
  const times = reproduction.map(({ t }) => at(t));
  const [low, middle, high] = (['q2_5', 'median', 'q97_5'] as const).map((name) =>
    reproduction.map((row) => reproductionAt(row)[name]),
  );
  const layers = [
    band(times, low, high, { colour: COLOURS.blue, label: '95% interval' }),
    line(times, middle, { colour: COLOURS.blue, label: 'Median' }),
    rule({ y: 1 }, { colour: COLOURS.ink, label: 'Above 1, chains of events can grow' }),
  ];
  const baseline = reproduction[0].branching_ratio
    ? ' The band is for an average event, whereas reproduction.csv is for one with marks of zero and the least magnitude.'
    : '';
  const figure = {
    title: 'The reproduction number',
    chart: { x: axis, y: { title: 'Events triggered by each' }, layers },
    note:
      'It is the number of events that one would trigger if transmission stayed as it was at that ' +
      `time. Each interval holds for its own knot, not for the whole curve.${baseline}`,
  };
  const text = describeReproduction(reproduction);
  return [{ title: 'How transmission changed', text, layout: 'full', figures: [figure] }];
}

/** None unless the model has marks or covariates. */
export function rateRatioSections({ rate_ratios, fixed = {} }: Summary): Section[] {
  if (!rate_ratios) return [];
  const rows = Object.entries(rate_ratios).map(([name, ratio]) => {
    const isMark = name.startsWith(MARK_PREFIX);
    return [
      name.slice((isMark ? MARK_PREFIX : COVARIATE_PREFIX).length),
      isMark ? 'Events triggered by an event' : 'Background rate',
      formatNumber(ratio.median),
      name in fixed ? 'fixed' : between(ratio, (value) => formatNumber(value)),
    ];
  });
  const header = ['Mark or covariate', 'What it multiplies', 'Rate ratio', '95% interval'];
  const text =
    'Each ratio is for one more unit of a number, or for a category against the first one, with ' +
    'the other columns unchanged. A ratio of 1 means no difference. These are associations, which ' +
    'need not be causes.';
  return [{ title: 'Rate ratios', text, table: { header, rows, textColumns: 2 } }];
}
