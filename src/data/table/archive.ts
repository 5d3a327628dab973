// Zip archives, and the choice among the tables of one file.
import { unzipSync, type UnzipFileFilter } from 'fflate';
import { InputError, messageOf } from '../../support/errors.js';
import { quote, quoteList } from '../cells/wording.js';
import { MOST_WHOLE_BYTES } from './limits.js';
import { readWhole, tooLargeToHold, type Source, type Companions } from './source.js';

export interface Archive {
  bytes: Buffer;
  /** The paths of its files, without those that an operating system adds. */
  paths: string[];
  unpack(path: string): Buffer;
}

export const WORKBOOK_PART = 'xl/workbook.xml';
const CLUTTER = /\/$|(^|\/)(__MACOSX\/|\.[^/]*$|Thumbs\.db$)/;
const DOCUMENTATION =
  /(^|\/)(read_?me|licen[cs]e|copying|citation|metadata|datapackage)[^/]*$|\.(pdf|md|html?|docx?|png|jpe?g)$/i;
const COMPANION = /\.(dbf|shx|prj|cpg|qix|qpj|qmd|sb[nx]|shp\.xml|gpkg-(wal|shm))$/i;

export async function openArchive(source: Source): Promise<Archive> {
  const bytes = await readWhole(source);
  const unzip = (filter: UnzipFileFilter) => {
    try {
      return unzipSync(bytes, { filter });
    } catch (error) {
      throw new InputError(
        `Cannot unpack ${source.name} (${messageOf(error)}). Download it again, or unpack it yourself and name the table.`,
      );
    }
  };
  const paths: string[] = [];
  let size = 0;
  unzip(({ name, originalSize }) => {
    size += originalSize;
    if (!CLUTTER.test(name)) paths.push(name);
    return false;
  });
  if (size > MOST_WHOLE_BYTES) throw tooLargeToHold(source.name);
  return { bytes, paths, unpack: (path) => Buffer.from(unzip(({ name }) => name === path)[path]) };
}

export function companionsIn(archive: Archive): Companions {
  return (path) => (archive.paths.includes(path) ? archive.unpack(path) : undefined);
}

/** The files that may be tables. A Shapefile is listed once, by its `.shp`. */
export function tablesIn({ paths }: Archive): string[] {
  return paths.filter((path) => !DOCUMENTATION.test(path) && !COMPANION.test(path));
}

/** The only table of a file, or the one that --sheet names, with or without folder and ending. */
export function chooseTable(file: string, tables: string[], wanted?: string): string {
  if (tables.length === 0) throw new InputError(`${file} holds no table. Check its contents.`);
  const isWanted = (table: string) => {
    const base = table.replace(/^.*\//, '');
    const names = [table, base, base.replace(/\.[^.]*$/, '')];
    return names.some((name) => name.toLowerCase() === wanted?.toLowerCase());
  };
  const found = wanted === undefined || tables.length === 1 ? tables : tables.filter(isWanted);
  if (found.length === 1) return found[0];
  const fault = found.length === 0 ? `has no table ${quote(wanted ?? '')}` : 'holds several tables';
  throw new InputError(`${file} ${fault}. Choose among ${quoteList(tables)} with --sheet.`);
}
