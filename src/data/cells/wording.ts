// Phrases that the readers' notes and errors share.
import { formatCount } from '../../support/format.js';

const LONGEST_QUOTE = 60;

/** Text from a file, cut short and with its control characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}

export function quoteList(items: readonly string[], most = 10): string {
  const shown = items.slice(0, most).map(quote).join(', ');
  return items.length > most ? `${shown} and ${formatCount(items.length - most)} more` : shown;
}

export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** What the user is to be told. */
export interface Remarks {
  notes: string[];
  warnings: string[];
}
