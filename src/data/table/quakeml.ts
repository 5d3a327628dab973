// Earthquake catalogues in QuakeML: a row for each event, from its preferred origin and magnitude.
import { SAXParser } from 'sax';
import { InputError } from '../../support/errors.js';
import { counted } from '../cells/wording.js';
import type { Row, RowSource } from './table.js';

interface Element {
  name: string;
  id?: string;
  text: string;
  children: Element[];
}

const COLUMNS = ['id', 'time', 'latitude', 'longitude', 'depth_m', 'magnitude', 'type'];

function textAt(element: Element | undefined, ...path: string[]): string {
  const child = (parent: Element | undefined, name: string) =>
    parent?.children.find((other) => other.name === name);
  return path.reduce(child, element)?.text.trim() ?? '';
}

/** The origin or magnitude that the event prefers, or else its first. */
function preferred(event: Element, name: string, pointer: string): Element | undefined {
  const all = event.children.filter((child) => child.name === name);
  return all.find(({ id }) => id === textAt(event, pointer)) ?? all[0];
}

function cellsOf(event: Element): string[] {
  const origin = preferred(event, 'origin', 'preferredOriginID');
  const magnitude = preferred(event, 'magnitude', 'preferredMagnitudeID');
  return [
    event.id ?? '',
    ...['time', 'latitude', 'longitude', 'depth'].map((name) => textAt(origin, name, 'value')),
    textAt(magnitude, 'mag', 'value'),
    textAt(event, 'type'),
  ];
}

/** Calls `visit` with each event as it closes. Nothing outside an event is kept. */
function eventParser(file: string, visit: (event: Element) => void): SAXParser {
  const parser = new SAXParser(true);
  const open: Element[] = [];
  parser.onopentag = (tag) => {
    const name = tag.name.replace(/^.*:/, '');
    if (open.length === 0 && name !== 'event') return;
    const id = tag.attributes.publicID?.trim();
    const element: Element = { name, id, text: '', children: [] };
    open.at(-1)?.children.push(element);
    open.push(element);
  };
  parser.ontext = parser.oncdata = (text) => {
    if (open.length > 0) open[open.length - 1].text += text;
  };
  parser.onclosetag = () => {
    const element = open.pop();
    if (element && open.length === 0) visit(element);
  };
  parser.onerror = ({ message }) => {
    throw new InputError(
      `${file}, line ${parser.line + 1}: the XML is broken (${message.split('\n')[0]}). Download it again.`,
    );
  };
  return parser;
}

export function readQuakeMl(text: AsyncIterable<string>, name: string, notes: string[]): RowSource {
  const rows: Row[] = [];
  let [events, withdrawn] = [0, 0];
  const parser = eventParser(name, (event) => {
    events++;
    if (textAt(event, 'type') === 'not existing') withdrawn++;
    else rows.push({ cells: cellsOf(event), line: events });
  });
  async function* batches(): AsyncGenerator<Row[]> {
    for await (const piece of text) {
      parser.write(piece);
      yield rows.splice(0);
    }
    parser.close();
    if (withdrawn > 0)
      notes.push(`Skipped ${counted(withdrawn, 'event')} of the type "not existing".`);
  }
  return { columns: COLUMNS, batches: batches(), rowNoun: 'event' };
}
