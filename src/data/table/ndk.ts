// The Global CMT catalogue's NDK format: five lines of fixed columns for each earthquake.
import { InputError } from '../../support/errors.js';
import type { Row, RowSource } from './table.js';

const LINES_OF_EVENT = 5;
const COLUMNS = ['id', 'time', 'latitude', 'longitude', 'depth_km', 'magnitude'];
const HYPOCENTRE = /(\d{4}\/\d\d\/\d\d +[\d:.]+) +(-?[\d.]+) *(-?[\d.]+) +(-?[\d.]+)/;

/** Takes the time and place of the hypocentre, where the rupture began, and the moment magnitude. */
function cellsOf([hypocentre, id, centroid, tensor, axes]: string[]): string[] | undefined {
  const place = HYPOCENTRE.exec(hypocentre)?.slice(1);
  // The scalar moment in dyne·cm is in columns 50 to 56, and its power of ten opens the line before.
  const logMoment = Math.log10(Number(axes?.slice(49, 56))) + Number(tensor?.slice(0, 2));
  if (!place || !centroid?.startsWith('CENTROID:') || !Number.isFinite(logMoment)) return undefined;
  return [id.split(' ')[0], ...place, ((2 / 3) * (logMoment - 16.1)).toFixed(2)];
}

export function readNdk(lines: AsyncIterable<string[]>, name: string): RowSource {
  const pending: { text: string; line: number }[] = [];
  const nextRow = (): Row => {
    const event = pending.splice(0, LINES_OF_EVENT);
    const [{ line }] = event;
    const cells = cellsOf(event.map(({ text }) => text));
    if (cells) return { cells, line };
    throw new InputError(
      `${name}, line ${line}: the five lines from here are no event in the NDK format. Download it again.`,
    );
  };
  async function* batches(): AsyncGenerator<Row[]> {
    let line = 0;
    for await (const batch of lines) {
      const rows: Row[] = [];
      for (const text of batch) {
        line++;
        if (text.trim() !== '' && pending.push({ text, line }) === LINES_OF_EVENT)
          rows.push(nextRow());
      }
      yield rows;
    }
    if (pending.length > 0) yield [nextRow()];
  }
  return { columns: COLUMNS, batches: batches(), rowNoun: 'line' };
}
