// The parts of a run's report that only counts have.
import type { Parts, RegionRow } from '../counts/findings/cells.js';
import type { CountFit } from '../counts/findings/fit.js';
import { quantileOfSorted, sortedCopy } from '../math/statistics.js';
import { FILES } from '../run/folder.js';
import type { RunRecord } from '../run/record.js';
import { formatCount } from '../support/format.js';
import { band, COLOURS, dots, shade } from './chart.js';
import { qqPlot, timeAxis } from './figures.js';
import { areaMap } from './map.js';
import type { Figure, Section } from './page.js';
import { amount, brief, percent, pValue, type Format } from './phrases.js';
import { middles } from './run-figures.js';

const SHADES = ['#fdf0d5', '#fbc98a', '#f29441', '#d35a13', '#8c2d04'];
const PARTS = [
  { name: 'background', label: 'Background', colour: COLOURS.grey },
  { name: 'own', label: 'From the same region', colour: COLOURS.blue },
  { name: 'others', label: 'From other regions', colour: COLOURS.orange },
] as const;
const MOST_LISTED = 10;
const MOST_IN_SMALL_MAP = 1100;

export function partsFigure({ edges, by_period }: CountFit, { input, units }: RunRecord): Figure {
  const { axis, at } = timeAxis(input.timeOrigin, units.time);
  const times = middles(edges).map(at);
  const upTo = (count: number) =>
    by_period.map((parts: Parts) =>
      PARTS.slice(0, count).reduce((sum, { name }) => sum + parts[name], 0),
    );
  const layers = PARTS.map(({ label, colour }, k) =>
    band(times, upTo(k), upTo(k + 1), { label, colour, opacity: 0.75 }),
  );
  const observed = by_period.map((parts) => parts.observed);
  layers.push(dots(times, observed, { colour: COLOURS.ink, size: 3, label: 'Observed' }));
  if (input.testFrom !== undefined) {
    layers.unshift(shade([{ x: at(input.testFrom), x2: at(edges.at(-1)!) }], 'Held out'));
  }
  return {
    title: 'Observed and fitted cases, by where they come from',
    chart: { x: axis, y: { title: 'Cases in each period' }, layers },
    note: 'Each period is fitted from the counts before it, so this looks only one period ahead.',
  };
}

export function countSections(fit: CountFit, record: RunRecord): Section[] {
  const { by_region, residuals } = fit;
  const busiest = by_region.toSorted((a, b) => b.observed - a.observed).slice(0, MOST_LISTED);
  const rows = busiest.map(({ name, observed, background, own, others, share, reproduction }) => [
    name,
    formatCount(observed),
    ...[background, own, others].map(amount),
    percent(share),
    brief(reproduction),
  ]);
  const header = ['Region', 'Observed', 'Background', 'Same region', 'Other regions', 'Share', 'R'];
  const { quantiles } = residuals;
  const note =
    'Each residual is the place of a count in its predicted distribution. If the model holds, the ' +
    `dots follow the diagonal. The largest gap is ${residuals.ks_statistic.toFixed(3)}, ${pValue(residuals.p_value)}.`;
  return [
    {
      title: 'By region',
      text:
        'R is the number of cases on the map that one case of a region gives rise to, at a typical ' +
        'time. Regions differ in it only by the effects by region, and by what they lose over the ' +
        `edge. ${FILES.triggeredByRegion} has all ${formatCount(by_region.length)} regions.`,
      table: { header, rows, textColumns: 1 },
      layout: by_region.length > MOST_IN_SMALL_MAP ? 'full' : 'half',
      figures: record.input.grid!.links
        ? []
        : [
            regionMap('Reproduction number', 'reproduction', brief, fit, record),
            regionMap('Share due to contagion', 'share', percent, fit, record),
          ],
    },
    {
      title: 'Residuals',
      figures: [
        qqPlot(
          quantiles.map((_, k) => (k + 0.5) / quantiles.length),
          quantiles,
          note,
          [0, 1],
        ),
      ],
    },
  ];
}

/** The classes hold about equally many regions, and those that would read alike are one. */
function regionMap(
  title: string,
  column: keyof Pick<RegionRow, 'reproduction' | 'share'>,
  format: Format,
  { by_region, outlines }: CountFit,
  { input, units }: RunRecord,
): Figure {
  // A region with no known count has no share.
  const known = [...by_region.keys()].filter((k) => Number.isFinite(by_region[k][column]));
  const valueOf = (k: number) => by_region[k][column];
  const sorted = sortedCopy(known.map(valueOf));
  const cuts = [0, 0.2, 0.4, 0.6, 0.8]
    .map((share) => quantileOfSorted(sorted, share))
    .filter((cut, k, all) => k === 0 || format(cut) !== format(all[k - 1]));
  const groups = cuts.map((cut, k) => {
    const ends = new Set([cut, cuts[k + 1] ?? sorted.at(-1)].map(format));
    const inClass = known.filter((own) => valueOf(own) >= cut && !(valueOf(own) >= cuts[k + 1]));
    const colour = SHADES[k + Math.floor((SHADES.length - cuts.length) / 2)];
    return { label: [...ends].join(' to '), colour, areas: inClass.map((own) => outlines[own]) };
  });
  return { title, chart: areaMap(groups, units.space, input.projection) };
}
