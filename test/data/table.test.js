import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import * as fc from 'fast-check';
import iconv from 'iconv-lite';
import t from 'tap';
import { formatDate, parseDate } from '../../dist/data/time/dates.js';
import { timeOrder } from '../../dist/data/events/events.js';
import { countParser, numberReader, parseDecimal } from '../../dist/data/cells/numbers.js';
import { readParquet } from '../../dist/data/table/parquet.js';
import { openSource } from '../../dist/data/table/source.js';
import { readTable } from '../../dist/data/table/read-table.js';
import { parseTimes } from '../../dist/data/time/values.js';
import { file, refuses, workbook, zip } from './files.js';

const countReader = (table, column) => (cells) => countParser(table, column)(cells[column]);
const SEEDED = { seed: 1, numRuns: 300 };
const PLAIN = 'town,day,x\nKöln,1,1.5\nMalmö,2,-2.25\nLyon,3,30\n';
const RECORDS = [
  { town: 'Köln', day: 1, x: 1.5 },
  { town: 'Malmö', day: 2, x: -2.25 },
  { town: 'Lyon', day: 3, x: 30 },
];

const read = (content, options) => readTable(file(content), options);
const cellsOf = (table) => table.rows.map((row) => row.cells);

async function column(content, index, reader = numberReader, options = {}) {
  const table = await read(content, options);
  const readCell = reader(table, index);
  return table.rows.map(({ cells, line }) => readCell(cells, line));
}

t.test('one table, however it is saved', async (t) => {
  const spellings = {
    plain: PLAIN,
    'no last line end': PLAIN.trim(),
    CRLF: PLAIN.replaceAll('\n', '\r\n'),
    'doubled CR': PLAIN.replaceAll('\n', '\r\r\n'),
    CR: PLAIN.replaceAll('\n', '\r'),
    'Ctrl-Z': `${PLAIN}\x1a`,
    tabs: PLAIN.replaceAll(',', '\t'),
    pipes: PLAIN.replaceAll(',', '|'),
    spaces: PLAIN.replaceAll(',', ' '),
    aligned: PLAIN.replaceAll(',', '    ').replaceAll('\n', '\n  '),
    'spaces and decimal commas': PLAIN.replaceAll(',', ' ').replaceAll('.', ','),
    'semicolons and decimal commas': PLAIN.replaceAll(',', ';').replaceAll('.', ','),
    'sep line': `sep=;\n${PLAIN.replaceAll(',', ';')}`,
    quoted: PLAIN.replace(/[^,\n]+/g, '"$&"'),
    'quoted after spaces': PLAIN.replace(/[^,\n]+/g, ' "$&"'),
    'quoted with spaces between': PLAIN.replace(/[^,\n]+/g, '"$&"').replaceAll(',', ' '),
    'UTF-8 mark': `\ufeff${PLAIN}`,
    'UTF-16': iconv.encode(PLAIN, 'utf-16le', { addBOM: true }),
    'UTF-16 without a mark': iconv.encode(PLAIN, 'utf-16be'),
    'Windows-1252': iconv.encode(PLAIN, 'windows-1252'),
    gzip: gzipSync(PLAIN),
    titles: `Cases, by town\nExported 2020-03-01,,\n\n${PLAIN}`,
    comments: `# a "note, here\n${PLAIN.replace('Lyon', '# Paris,9,9\nLyon')}`,
    'commented header': `# note\n#${PLAIN}`,
    'units row': PLAIN.replace('\n', '\n-,days,km\n'),
    'blank rows': PLAIN.replace('Lyon', '\n,,\nLyon'),
    footer: `${PLAIN}Total,6,29.25\n\nSource: an agency\n`,
    'joined files': PLAIN.replace('Lyon', 'town,day,x\nLyon'),
    JSON: RECORDS,
    'wrapped JSON': JSON.stringify({ version: 1, data: RECORDS }, null, 2),
    'JSON Lines': RECORDS.map((record) => JSON.stringify(record)).join('\r\n'),
    xlsx: workbook({
      Notes: [['a']],
      Data: [['Title'], ['town', 'day', 'x'], ...RECORDS.map(Object.values)],
    }),
  };
  for (const [name, content] of Object.entries(spellings)) {
    const table = await read(content);
    const [day, x] = [1, 2].map((i) => numberReader(table, i));
    const records = cellsOf(table).map((cells) => ({
      town: cells[0].trim(),
      day: day(cells),
      x: x(cells),
    }));
    t.strictSame([table.columns, records], [['town', 'day', 'x'], RECORDS], name);
  }
});

t.test('layouts', async (t) => {
  const headerless = await read('1 2 3\n4 5 6\n');
  t.strictSame([headerless.columns, headerless.rows.length], [['1', '2', '3'], 2]);
  t.strictSame((await read('when\n2020-03-01 12:00\n2020-03-02 13:00\n')).columns, ['when']);
  t.strictSame(await column('t\n1,5\n2,25\n3,5\n', 0), [1.5, 2.25, 3.5], 'one column with commas');
  const wide = await read('Province,Country,1/22/20,1/23/20\n,"Korea, South",1,2\n,France,0,2\n');
  t.strictSame(wide.columns, ['Province', 'Country', '1/22/20', '1/23/20']);
  t.strictSame(
    (await read('"t" "x" "y"\n"1" 5 6 7\n"2" 6 7 8\n')).columns,
    ['', 't', 'x', 'y'],
    "R's row names",
  );
  t.strictSame((await read('key,name\na,Alpha\nb,Beta\n')).columns, ['key', 'name'], 'all text');
  t.match((await read(`${PLAIN}Total,6,1\n`)).notes, [/footer of 1 line from line 5/]);
  const inches = await read('what\tt\n"6" nail\t1\n5" pipe\t2\n');
  t.strictSame(
    cellsOf(inches),
    [
      ['"6" nail', '1'],
      ['5" pipe', '2'],
    ],
    'stray quotes',
  );
});

t.test('the space between a date and its time is no delimiter', async (t) => {
  const body = '2020-03-13 08:00,Ann,Bob\n2020-03-13 09:30,Li,Ann\n2020-03-14 10:00,Bob,Li\n';
  const plain = `time,i,j\n${body}`;
  const quoted = plain.replace(/[^,\n]+/g, '"$&"');
  for (const text of [quoted, `School report,,\n,,\n${plain}`, `# Source: school\n${plain}`]) {
    const { columns, rows } = await read(text);
    t.strictSame(columns, ['time', 'i', 'j']);
    t.strictSame(rows[0].cells, ['2020-03-13 08:00', 'Ann', 'Bob']);
  }
  const spaced = await read('t x place\n1,5 2,5 Paris,FR\n2,5 3,5 Lyon,FR\n');
  t.strictSame(spaced.columns, ['t', 'x', 'place'], 'but spaces may still part values with commas');
});

t.test('quoted text survives, and lines are counted, across pieces of the file', async (t) => {
  const texts = await fc.sample(fc.string({ unit: fc.constantFrom(...'ab,;"é \n') }), {
    seed: 1,
    numRuns: 15_000,
  });
  const lines = texts.map((text, i) => `${i},"${text.replaceAll('"', '""')}"`);
  const { rows } = await read(`id,text\r\n${lines.join('\r\n')}`);
  t.ok(rows.length === texts.length && rows.every((row, i) => row.cells[1] === texts[i]));
  t.equal(rows.at(-1).line, 2 + lines.slice(0, -1).join('\n').split('\n').length);
});

t.test('encodings', async (t) => {
  const names = async (content, options) =>
    cellsOf(await read(content, options)).map(([name]) => name);
  const late = iconv.encode(`town,n\n${'Lyon,1\n'.repeat(30_000)}Köln,2\n`, 'windows-1252');
  t.equal((await names(late)).at(-1), 'Köln', 'a first accent far into the file');
  const stray = Buffer.concat([
    Buffer.from(`${PLAIN}Nice`),
    Buffer.from([0xff]),
    Buffer.from(',4,5'),
  ]);
  t.strictSame(await names(stray), ['Köln', 'Malmö', 'Lyon', 'Niceÿ'], 'a stray byte leaves UTF-8');
  for (const encoding of [undefined, 'UTF8']) {
    t.match((await read(stray, { encoding })).notes, [/UTF-8 except for 1 byte.*"Niceÿ,4,5"/]);
  }
  const wide = Buffer.from(`\ufefftown,n\n${'é€😀,1\n'.repeat(40_000)}`);
  t.strictSame((await read(wide)).notes, [], 'characters cut by the pieces are no strays');
  const pasted = await read(Buffer.concat([wide, iconv.encode('1€,2\nCafé', 'windows-1252')]));
  t.strictSame([...new Set(pasted.rows.map(({ cells }) => cells[0]))], ['é€😀', '1€']);
  t.match(pasted.notes, [/except for 2 bytes.*"1€,2"/, /footer.*"Café"/]);
  t.equal((await names(PLAIN.replace('Lyon', 'Ly\0on'))).length, 3, 'a stray zero byte');
  const polish = iconv.encode('town,n\nŁódź,1\n', 'windows-1250');
  t.strictSame(await names(polish, { encoding: 'windows-1250' }), ['Łódź']);
  t.match((await read(polish)).notes, [/not UTF-8.*--encoding/]);
  await refuses(t, read(PLAIN, { encoding: 'klingon' }), /Unknown encoding/);
});

t.test('typed formats', async (t) => {
  const parquet = await readTable(
    fileURLToPath(new URL('fixtures/events.parquet', import.meta.url)),
  );
  t.strictSame(parquet.columns, ['time', 'x', 'y']);
  t.strictSame(cellsOf(parquet), [
    ['2020-03-01T06:00:00.000Z', '1.5', '10'],
    ['2020-03-14T12:00:00.000Z', '', '20'],
    ['2020-03-20T18:00:00.000Z', '-3.25', '30'],
  ]);
  const book = workbook({
    A: [
      ['date', 'time'],
      [{ serial: 43891 }, { serial: 0.75 }],
    ],
    B: [['n'], [1], [2]],
  });
  t.strictSame(cellsOf(await read(book, { sheet: 'a' })), [
    ['2020-03-01T00:00:00.000Z', '18:00:00.000'],
  ]);
  await refuses(t, read(book, { sheet: 'C' }), /no sheet "C". Its sheets are "A", "B"/);
});

t.test('the hash is that of the stored bytes', async (t) => {
  const bytes = gzipSync(PLAIN);
  t.equal((await read(bytes)).hash(), createHash('sha256').update(bytes).digest('hex'));
});

t.test('faulty and oversized files are refused', async (t) => {
  const faults = [
    ['', /no rows/],
    ['t,x,y\n', /no rows/],
    [PLAIN.replace('Malmö,2,', 'Malmö,'), /line 3: there are 2 values for 3 columns/],
    [PLAIN.replace('Malmö', 'Malmö, Skåne'), /line 3: there are 4 values.*quotes/],
    ['t,x,y\n1,2,3\n4,5,6\n7,8', /line 4: there are 2 values/],
    [`${PLAIN}Nice,4`, /line 5: there are 2 values/],
    [`${PLAIN}"Nice,4,5\nMetz,5,6\n`, /line 5: a quote is opened/],
    [`${PLAIN}"Nice,4,5\n"Metz",5,6\n`, /line 5: a quote is opened/],
    [gzipSync(PLAIN).subarray(0, 30), /cut short/],
    ['[{"t": 1},', /not valid JSON/],
    ['{"t":1}\n{"t":2}\n{"t":', /line 3 is not valid JSON/],
    ['<!DOCTYPE html><p>Not found', /web page/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old or encrypted Excel/],
    [Buffer.alloc(5000), /not text/],
    [zip({ 'xl/workbook.xml': '<' }), /no readable xlsx/],
    ['PAR1\x15 and no more', /as Parquet/],
    [zip({ 'a.xml': 'a' }, 4e9), /limit of 500,000,000 bytes/],
    [gzipSync(Buffer.alloc(20e6, 'a')), /Line 1 .* limit of 1,000,000 characters/],
    [`${'a,'.repeat(20_001)}\n${'1,'.repeat(20_001)}\n`, /limit of 20,000 columns/],
  ];
  for (const [content, message] of faults) await refuses(t, read(content), message);
  await refuses(t, readTable('no-such-file.csv'), /no such file/);
  await refuses(t, readTable('.'), /is a folder/);
  await t.rejects(read(PLAIN, { signal: AbortSignal.abort() }), { name: 'AbortError' });
});

t.test('Parquet compressed with zstd', async (t) => {
  const flights = new URL(
    '../../node_modules/vega-datasets/data/flights-3m.parquet',
    import.meta.url,
  );
  const { batches } = await readParquet(await openSource(fileURLToPath(flights)));
  const { value: rows } = await batches.next();
  t.equal(rows[0].cells[0], '2001-01-01T00:01:00.000Z');
});

t.test('numbers', async (t) => {
  const agrees = (text) => Object.is(parseDecimal(text), Number(text));
  await fc.assert(
    fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (v) => agrees(String(v))),
    SEEDED,
  );
  await fc.assert(
    fc.property(fc.integer(), fc.nat(12), (n, places) => agrees((n / 977).toFixed(places))),
    SEEDED,
  );
  const spelt = {
    '1,234.5': 1234.5,
    '1.234,5': 1234.5,
    '1 234,5': 1234.5,
    "1'234": 1234,
    '−2': -2,
    '1,5E3': 1500,
    '12.5°W': -12.5,
    '７．５': 7.5,
    '="007"': 7,
  };
  for (const [text, value] of Object.entries(spelt)) t.equal(parseDecimal(text), value, text);
  for (const text of ['', '-', '0x10', 'Infinity', '1e999', '1..2', '1,23,4', '5 km']) {
    t.ok(Number.isNaN(parseDecimal(text)), `"${text}" is no number`);
  }
  t.strictSame(await column('a;b\n1,234;0,5\n2,5;1\n', 0), [1.234, 2.5]);
  t.strictSame(await column('a;b\n1.234;0,5\n25;1\n', 0), [1234, 25]);
  t.strictSame(await column('a,b\n"1,234",0.5\nNA,1\n', 0), [1234, NaN]);
  t.strictSame(await column('a;b\n1.234;1\n25;1\n', 0, countReader), [1234, 25]);
  t.strictSame(await column('a,b\n12.000,1\n0.000,1\n', 0, countReader), [12, 0]);
  const doubtful = 'a\tb\n1,234\t1\n2,345\t2\n';
  await refuses(t, column(doubtful, 0), /decimals or thousands.*--decimal/);
  t.strictSame(await column(doubtful, 0, numberReader, { decimal: 'comma' }), [1.234, 2.345]);
  await refuses(t, column('a,b\n1,2\n3,x4\n5,6\n', 1), /line 3, column "b": "x4" is not a number/);
});

t.test('dates', async (t) => {
  const instants = fc.date({
    min: new Date('0200-01-01'),
    max: new Date('9000-01-01'),
    noInvalidDate: true,
  });
  await fc.assert(
    fc.property(instants, (date) => parseDate(date.toISOString()) === date.getTime()),
    SEEDED,
  );
  const spellings = [
    '2020-03-31 14:05',
    '2020-03-31T16:05:00+02:00',
    '2020-03-31T09:05:00.000000-0500',
    '2020/3/31 14:05:00 UTC',
    '20200331T140500Z',
    '3/31/2020 2:05 PM',
    '31/03/20 14:05',
    '31.03.2020 14:05',
    '31-Mar-2020 14:05',
    'March 31, 2020 2:05 p.m.',
    'Tue, 31 Mar 2020 10:05:00 EDT',
    '31MAR2020:14:05:00',
    '1585663500',
    '1585663500000',
    '1585663500000000',
    '20200331140500',
    '43921.586805555555',
  ];
  for (const text of spellings) {
    t.equal(formatDate(parseTimes([text], 'date').values[0]), '2020-03-31T14:05:00Z', text);
  }
  const days = (texts, name = 'date', format = undefined) =>
    [...parseTimes(texts, name, format).values].map(formatDate);
  t.strictSame(days(['1/1/2020 12:30 AM', '1/1/2020 12:30 PM']), [
    '2020-01-01T00:30:00Z',
    '2020-01-01T12:30:00Z',
  ]);
  t.strictSame(days(['1/2/2020', '1/2/2020', '13/2/2020']), [
    '2020-02-01',
    '2020-02-01',
    '2020-02-13',
  ]);
  t.strictSame(days(['1/2/2020', '2/13/2020']), ['2020-01-02', '2020-02-13']);
  t.strictSame(days(['1/2/2020'], 'date', 'dmy'), ['2020-02-01']);
  t.strictSame(days(['2020-W01', '2020-53'], 'year_week'), ['2019-12-30', '2020-12-28']);
  t.strictSame(days(['43891'], 'week'), ['2020-03-01'], 'Excel serials under "week"');
  t.strictSame(days(['86400'], 't', 'epoch-s'), ['1970-01-02']);
  t.match(parseTimes(['0', '43891', '400000000'], 't'), { areDates: false });
  t.match(parseTimes(['1585663500'], 't', 'number'), { areDates: false });
  t.throws(() => days(['1/2/2020']), /--time-format dmy/);
  t.throws(
    () => days(['13/2/2020', '2/14/2020']),
    /"2\/14\/2020" is not a date with the day first/,
  );
  for (const text of ['2021-02-29', '2020-13-01', '2020-03-01 25:00', '2020-03-01 10:00 XYZ']) {
    t.throws(() => days([text]), /is not a number or a date/, text);
  }
});

t.test('timeOrder is a stable sort', async (t) => {
  const time = fc.oneof(
    fc.integer({ min: 0, max: 5 }),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.nat(),
  );
  const sortsStably = (times) => {
    const indices = [...times.keys()];
    const wanted = indices.toSorted((i, j) => times[i] - times[j]);
    return String(timeOrder(Float64Array.from(times)) ?? indices) === String(wanted);
  };
  await t.resolves(
    fc.assert(fc.property(fc.array(time, { maxLength: 200, size: 'max' }), sortsStably), SEEDED),
  );
});

t.test("negatives as ledgers write them, zero bytes as padding, and Python's NaN", async (t) => {
  t.strictSame(await column('a,b\n(2.6),(1.5)\n(3),1\n4.5-,1\n', 0), [-2.6, -3, -4.5]);
  t.strictSame(await column('a;b\n(1,234);1\n(2,5);1\n', 0), [-1.234, -2.5]);
  t.strictSame(
    await column('a;b\n(1.234);1\n−1.500;1\n25;1\n', 0, countReader),
    [-1234, -1500, 25],
  );
  for (const minus of ['(1,234)', '−1,234']) {
    await refuses(t, column(`a\tb\n${minus}\t1\n7\t2\n`, 0), /decimals or thousands/, minus);
  }
  for (const text of ['(-2)', '-2-', '(2', '()', '2-3'])
    t.ok(Number.isNaN(parseDecimal(text)), text);
  const labelled = 'a,b\n(1),(2)\n5,6\n7,8\n9,10\n(1),Provisional\n';
  t.strictSame(await column(labelled, 0), [5, 7, 9], 'numbers of columns and footnotes');
  t.strictSame(await column('a,b\n1,2.5\0\n3,4\n', 1), [2.5, 4]);
  const python = '{"note": "a \\" NaN", "x": NaN}';
  for (const json of [`[${python}]`, `${python}\n${python}`]) {
    t.strictSame(cellsOf(await read(json))[0], ['a " NaN', '']);
  }
});
