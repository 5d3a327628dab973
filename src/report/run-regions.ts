// The triggering distance in the regions with the most events.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { formatCount } from '../support/format.js';
import { FILES } from '../run/folder.js';
import type { Summary } from '../findings/summary-types.js';
import { DISTANCES } from '../model/trigger/table.js';
import type { Section } from './page.js';
import { between, brief } from './phrases.js';

const MOST_REGIONS = 10;

/** None unless the events have regions. */
export function regionSections(folder: string, { units, distance: law }: Summary): Section[] {
  const path = join(folder, FILES.lengthscales);
  if (!existsSync(path)) return [];
  const { data: regions } = Papa.parse<Partial<Record<string, string>>>(
    readFileSync(path, 'utf8'),
    {
      header: true,
      delimiter: ',',
      skipEmptyLines: true,
    },
  );
  const busiest = regions
    .sort((a, b) => Number(b.events) - Number(a.events))
    .slice(0, MOST_REGIONS);
  const inKm = busiest.every((region) => region.median_km);
  const suffix = inKm ? '_km' : '';
  const { hasTail } = DISTANCES[law];
  const rows = busiest.map((cells) => {
    const [median, q2_5, q97_5] = ['median', 'q2_5', 'q97_5'].map((column) =>
      Number(cells[column + suffix]),
    );
    const { region = '', name, events, density } = cells;
    return [
      name && name !== region ? `${name} (${region})` : region,
      formatCount(Number(events)),
      density ? brief(Number(density)) : '–',
      brief(median),
      between({ q2_5, q97_5 }, brief),
      ...(hasTail ? [brief(Number(cells[`half_within${suffix}`]))] : []),
    ];
  });
  const distance = `${hasTail ? 'Lengthscale' : 'Triggering distance'} (${inKm ? 'km' : units.space})`;
  const header = ['Region', 'Events', 'Density', distance, '95% interval'];
  if (hasTail) header.push('Median distance');
  return [
    {
      title: 'The regions with the most events',
      text: `${FILES.lengthscales} has all ${formatCount(regions.length)}.`,
      table: { header, rows, textColumns: 1 },
    },
  ];
}
