// Results go to standard output; everything else to standard error.

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(result: object): void {
  print(JSON.stringify(result, null, 2));
}

/** JSON and CSV name their fields in snake case, where the API has camel case. */
export function snakeKeys<Value>(fields: Record<string, Value>): Record<string, Value> {
  const snake = (name: string) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  return Object.fromEntries(Object.entries(fields).map(([name, own]) => [snake(name), own]));
}

export function inform(text: string): void {
  process.stderr.write(`${text}\n`);
}

export function warn(text: string): void {
  inform(`warning: ${text}`);
}

/** Aligns the first `textColumns` columns to the left, and the rest to the right. */
export function formatTable(rows: readonly (readonly string[])[], textColumns = 1): string {
  const widths = rows[0].map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column].length), 0),
  );
  const pad = (cell: string, column: number) =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
