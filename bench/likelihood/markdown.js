import { formatCount, formatDuration, formatNumber } from '../../dist/support/format.js';

/** The first column is text, and the rest are figures. */
export function table([heading, ...rows]) {
  const rule = heading.map((_, column) => (column === 0 ? '---' : '---:'));
  return [heading, rule, ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
}

export const times = (ratio) => `${formatNumber(Number(ratio.toPrecision(3)), 3)}×`;
export const megabytes = (bytes) => `${formatCount(bytes / 1e6)} MB`;
export const engineName = ({ backend, method, precision }) => `${backend} ${method}, ${precision}`;

export function duration({ seconds, slice }, evaluations = 1) {
  return formatDuration(seconds * evaluations) + (slice < 1 ? '†' : '');
}
