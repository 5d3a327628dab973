// The residuals in space: a map of the regions or cells, and the regions that stray the most.
import type { Fit } from '../findings/fit.js';
import { describeOutliers } from '../findings/result-text.js';
import { OUTLYING, type MappedZone } from '../findings/space-residuals.js';
import { formatCount } from '../support/format.js';
import { FILES } from '../run/folder.js';
import type { RunRecord } from '../run/record.js';
import { areaMap } from './map.js';
import type { Figure, Section, PageTable } from './page.js';
import { amount } from './phrases.js';

/** Later classes are drawn over earlier ones. */
const CLASSES = [
  { from: -2, to: 2, label: 'Within 2', colour: '#e1e5ea' },
  { from: -OUTLYING, to: -2, label: '2 to 3 fewer', colour: '#a6cde8' },
  { from: -Infinity, to: -OUTLYING, label: 'Over 3 fewer', colour: '#1f6fb0' },
  { from: 2, to: OUTLYING, label: '2 to 3 more', colour: '#f5b98a' },
  { from: OUTLYING, to: Infinity, label: 'Over 3 more', colour: '#b84300' },
];
const MOST_LISTED = 5;
const MOST_IN_SMALL_MAP = 1100;

/** None for a run of format 1 or 2. */
export function zoneSections(
  { space_residuals: summary, zones }: Fit,
  record: RunRecord,
): Section[] {
  if (!summary || !zones) return [];
  const notes = [describeOutliers(summary), `The counts are in ${FILES.residuals}.`];
  const { background } = record.settings;
  if (background === 'learned' || (background === 'population' && summary.kind === 'cells')) {
    notes.push('The background’s map was drawn from these same events, so a calm map says little.');
  } else if (summary.kind === 'cells') {
    notes.push(
      'Unless --boundary gave its outline, the area is taken as the box around the events.',
    );
  }
  return [
    {
      title: 'Residuals in space',
      text: notes.join(' '),
      table: summary.kind === 'regions' ? furthestRegions(zones) : undefined,
      layout: zones.length > MOST_IN_SMALL_MAP ? 'full' : 'half',
      figures: [residualMap(zones, summary.zones, record)],
    },
  ];
}

function residualMap(zones: MappedZone[], all: number, { input, units }: RunRecord): Figure {
  const groups = CLASSES.map(({ from, to, label, colour }) => ({
    label,
    colour,
    areas: zones
      .filter(({ residual }) => residual > from && residual <= to)
      .map(({ rings }) => rings),
  }));
  const sample =
    zones.length < all ? ` Only the ${formatCount(zones.length)} greatest are drawn.` : '';
  return {
    title: 'Observed less fitted, in standard deviations',
    chart: areaMap(groups, units.space, input.projection),
    note:
      'Orange places had more events than the model expects, and blue ones fewer. If the model ' +
      `holds, about 19 in 20 are grey, and the others form no pattern.${sample}`,
  };
}

/** The zones come with the greatest residual first. */
function furthestRegions(zones: MappedZone[]): PageTable | undefined {
  const outliers = zones.filter(({ residual }) => Math.abs(residual) > OUTLYING);
  const rows = outliers
    .slice(0, MOST_LISTED)
    .map(({ name = '', observed, fitted, residual }) => [
      name,
      formatCount(observed),
      amount(fitted),
      residual.toFixed(1),
    ]);
  const header = ['Region', 'Observed', 'Fitted', 'Standard deviations'];
  return rows.length > 0 ? { header, rows, textColumns: 1 } : undefined;
}
