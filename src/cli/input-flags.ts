import type { Dataset } from '../data/events/dataset.js';
import { INPUT_OPTIONS, PROJECTIONS, type InputOptions } from '../data/events/input-options.js';
import { DECIMAL_MARKS } from '../data/table/table.js';
import { TIME_FORMATS, DATE_MARKS } from '../data/time/time-formats.js';
import type { ModelName } from '../model/parameters.js';
import { Option, type Command } from './commander.js';
import { parseCount, parseListOf, parseNumber, parsePositive } from './flags.js';
import { inform, warn } from './output.js';

export type InputFlags = Omit<InputOptions, 'model' | 'background' | 'edge' | 'seed' | 'signal'>;

/** The flags that settle how any table is read; the readers' errors name them. */
export function addTableFlags(command: Command): Command {
  const choice = (flags: string, description: string, choices: readonly string[]) =>
    new Option(flags, description).choices(choices);
  return command
    .addOption(
      choice('--time-format <name>', 'how times are written, or weeks numbered', TIME_FORMATS),
    )
    .addOption(choice('--decimal <mark>', 'the decimal mark, if in doubt', DECIMAL_MARKS))
    .option('--encoding <name>', 'code page of the text, such as windows-1250')
    .option(
      '--sheet <name>',
      'sheet of a workbook (default: the longest), layer, or file in a zip',
    );
}

export function dateMarksFlag(): Option {
  return new Option('--date-marks <end>', 'which end of its period a date is').choices(DATE_MARKS);
}

/** A number, or else a date, which the reader parses. */
function parseTime(text: string): number | string {
  return text !== '' && Number.isFinite(+text) ? +text : text;
}

export function addInputFlags(command: Command): Command {
  const projection = new Option('--projection <name>', 'auto turns longitude and latitude into km');
  command
    .option('--time <column>', 'column of times, or DATE,TIME for two')
    .option('--x <column>', 'column of x or longitude')
    .option('--y <column>', 'column of y or latitude')
    .option('--density <column>', 'column of population density')
    .option('--region <column>', 'column of region keys')
    .option('--count <column>', 'column of counts, or none if each row is one event')
    .option(
      '--period <days>',
      'days that a row covers (default: the gap between times)',
      parseCount,
    )
    .addOption(dateMarksFlag())
    .option('--cumulative', 'the counts are running totals')
    .option('--no-cumulative', 'the counts are new events')
    .addOption(projection.choices(PROJECTIONS))
    .option('--area <a>', 'area observed (default: from the regions or the data)', parsePositive)
    .option('--window <t0,t1>', 'keep this period, in numbers or dates', parseListOf(parseTime, 2))
    .option(
      '--bbox <x0,y0,x1,y1>',
      "keep this box, in the file's coordinates",
      parseListOf(parseNumber, 4),
    )
    .option(
      '--regions <map>',
      'us-counties, GeoJSON, TopoJSON or zipped Shapefile to draw locations in',
    )
    .option('--neighbours <file>', 'for counts without a map: pairs of neighbouring regions')
    .option('--travel <file>', 'likewise: from, to, and how many travel')
    .option('--region-table <file>', 'table by region, or by region and period')
    .option('--merge-duplicates', 'take all the events of one time and place as one')
    .option('--sample <n>', 'keep this many events, drawn at random', parseCount)
    .option('--jitter [step]', 'draw rounded coordinates within their step', parsePositive);
  return addTableFlags(addModelInputFlags(command));
}

/** The flags that give the general model its data. */
function addModelInputFlags(command: Command): Command {
  return command
    .option('--marks <columns>', 'columns of the events that productivity depends on')
    .option('--types <column>', 'column of types, each with its own offspring and background')
    .option(
      '--imported <column>',
      'column that marks events from outside, which only excite others',
    )
    .option('--covariates <columns>', 'columns of --region-table that the background depends on')
    .option('--exact-locations', "with --regions, keep the events' own coordinates")
    .option('--boundary <map>', 'polygon observed; events outside are left out')
    .option('--magnitude <column>', 'column of magnitudes')
    .option('--min-magnitude <m>', 'leave out smaller events (default: the least)', parseNumber)
    .option('--fit-from <t>', 'events before this number or date only excite others', parseTime)
    .option('--test-from <t>', 'hold out the events from this number or date on', parseTime);
}

/** Picks the reader's options out of all a command's flags. */
export function inputOptionsFrom(flags: InputOptions): InputOptions {
  const given = INPUT_OPTIONS.filter((name) => flags[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, flags[name]]));
}

/** Reads the events, and tells the user what was chosen and what may be wrong. */
export async function loadInput(
  file: string,
  flags: InputFlags & { model: ModelName; seed?: number },
  signal?: AbortSignal,
): Promise<Dataset> {
  const { readEvents } = await import('../data/events/read-events.js');
  const dataset = await readEvents(file, { ...inputOptionsFrom(flags), signal });
  for (const note of dataset.notes) inform(note);
  for (const warning of dataset.warnings) warn(warning);
  return dataset;
}
