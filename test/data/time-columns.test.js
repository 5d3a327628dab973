import t from 'tap';
import { labelAt } from '../../dist/data/series/series.js';
import { readEvents, readSeries } from '../../dist/index.js';
import { day, instantOf, refuses, table } from './files.js';

const pad = (number) => String(number).padStart(2, '0');
/** 05:07, 10:14, and so on. */
const clock = (i, separator = ':') => pad(((i + 1) * 5) % 24) + separator + pad(((i + 1) * 7) % 60);
const parts = (i) => day(i).replaceAll('-', ',');
const read = (header, cells, options) =>
  readEvents(
    table(`${header},lon,lat`, 20, (i) => `${cells(i)},${9 + i / 7},${45 + i / 9}`),
    {
      seed: 1,
      ...options,
    },
  );

/** Each has its second event on 2 March at 10:14. */
const CLOCKS = {
  'Datum,Beginn': (i) => `${day(i).split('-').reverse().join('.')},${clock(i)} Uhr`,
  'date,heure': (i) => `${day(i)},${clock(i, 'h')}`,
  'Tarih,Saat': (i) => `${day(i)},${clock(i)}`,
  'date,hour,minute': (i) => `${day(i)},${clock(i, ',')}`,
  'date,time': (i) => `${day(i).replaceAll('-', '')},${Number(clock(i, ''))}`,
  'date,hhmmss': (i) => `${day(i)},${Number(clock(i, ''))}00`,
  'date,end_time,start_time': (i) => `${day(i)},23:59,${clock(i)}`,
  'date,time,am_pm': (i) => `${day(i)},10:14,${i % 2 ? 'AM' : 'PM'}`,
  'date,time,zone': (i) => `${day(i)},05:14,${i % 2 ? 'EST' : 'PST'}`,
  'date,local_datetime': (i) => `${day(i)},${day(i)} ${clock(i)}`,
  'AÑO,MES,DÍA,HORA,MINUTO': (i) => `${parts(i)},${clock(i, ',')}`,
  'dia,mes,anio,hora': (i) => `${i + 1},marzo,2021,${clock(i)}`,
  'YY,MM,DD,HH,MM,SS': (i) => `${parts(i).slice(2)},${clock(i, ',')},0.0`,
  'year,doy,time': (i) => `2021,${60 + i},${clock(i)}`,
};
for (const [header, cells] of Object.entries(CLOCKS)) {
  t.test(`the date and the clock are joined in ${header}`, async (t) => {
    t.equal(instantOf(await read(header, cells), 1), '2021-03-02T10:14:00');
  });
}

/** Each has its second event on 6 March, and no time of day. */
const DAYS = {
  'timestamp,year,month,day': (i) => `${1.7e9 + i},${parts(5 * i)}`,
  'Datenstand,Meldedatum': (i) => `${day(200)},${day(5 * i)}`,
  'iyear,imonth,iday': (i) => parts(5 * i),
  'model_year,year,month,day': (i) => `${1990 + i},${parts(5 * i)}`,
  'day,report_date': (i) => `${Number(day(5 * i).slice(8))},${day(5 * i)}`,
  'year,month,occurred': (i) => `${parts(5 * i).slice(0, 7)},${day(5 * i)}`,
  'date,date_of_death,dob,updated': (i) => [5 * i, 6 * i + 3, -9000 - i, 300].map(day).join(),
  'date,duration': (i) => `${day(5 * i)},${clock(i)}`,
  'date,response_time': (i) => `${day(5 * i)},${clock(i)}`,
  'date,hh': (i) => `${day(5 * i)},${1 + (i % 6)}`,
};
for (const [header, cells] of Object.entries(DAYS)) {
  t.test(`the date of the event is found in ${header}`, async (t) => {
    t.equal(instantOf(await read(header, cells), 1), '2021-03-06T00:00:00');
  });
}

const DOUBTS = {
  'Timestamp,Date seen': (i) => `${day(i + 2 + (i % 3))} ${clock(i)},${day(i)}`,
  'Created Date,Closed Date': (i) => `${day(i)},${day(i + 2 + (i % 3))}`,
  'date,onset_date': (i) => `${day(i + 2 + (i % 3))},${day(i)}`,
  'time,tarih': (i) => `${day(100)} ${clock(i)},${day(3 * i)}`,
  'time,onset_date': (i) => `${(i * 7) % 11},${day(i)}`,
  'month,day': (i) => parts(5 * i).slice(5),
  'yil,ay,day': (i) => parts(5 * i),
  'vuosi,week': (i) => (i < 9 ? `2020,${44 + i}` : `2021,${i - 8}`),
  'date,hour': (i) => `${day(i)},${i === 5 ? 99 : i}`,
  'date,kind,saat': (i) => `${day(i)},a,${clock(i)}`,
  'onset_date,onset_time': (i) => `${day(i)},${i % 2 ? clock(i) : ''}`,
};
for (const [header, cells] of Object.entries(DOUBTS)) {
  t.test(`the reader asks for the time in ${header}`, async (t) => {
    await refuses(t, read(header, cells), /--time/);
  });
}

t.test('days that count on beside their dates stay numbers', async (t) => {
  const { events } = await read('day,report_date', (i) => `${5 * i},${day(5 * i)}`);
  t.strictSame([events.t[0], events.t[1]], [0, 5]);
});

t.test('a small number is minutes if the rest of its column is HHMM', async (t) => {
  const rows = (i) => `${day(0)},${i < 1500 ? 18 : 718},${i % 7},${i % 5}`;
  const dataset = await readEvents(table('a,b,x,y', 1501, rows), { time: 'a,b' });
  t.equal(instantOf(dataset, 0), '2021-03-01T00:18:00');
});

t.test('a column of hours is joined', async (t) => {
  const dataset = await read('date,hour', (i) => `${day(i)},${i + 3}`);
  t.equal(instantOf(dataset, 1), '2021-03-02T04:00:00');
});

t.test('a number that is no time of day is an error with its line', async (t) => {
  const faulty = read('a,b', (i) => `${day(i)},${i === 3 ? 1275 : 1200}`, { time: 'a,b' });
  await refuses(t, faulty, /line 5, column "b": "1275" is not a time of day/);
});

t.test("the CDC's weeks start on Sunday, and 2014 has 53 of them", async (t) => {
  const weeks = (header) => table(header, 1, () => ['2014,52,4', '2014,53,6', '2015,1,5']);
  const series = await readSeries(weeks('MMWR year,MMWR week,cases'));
  t.strictSame([series.counts, labelAt(series, 0)], [[4, 6, 5], '2014-12-21']);
  await refuses(t, readSeries(weeks('iso_year,iso_week,cases')), /2014 has no ISO week 53/);
});

t.test('decimal years on a grid are months or weeks', async (t) => {
  const periodOf = async (perYear, digits) => {
    const rows = (i) => `${(2014 + i / perYear).toFixed(digits)},${20 + (i % 3)}`;
    const { period, counts } = await readSeries(table('time,cases', 70, rows));
    return [period, counts.length];
  };
  t.strictSame(await periodOf(12, 3), [30.4375, 70]);
  t.strictSame(await periodOf(52, 4), [7, 70]);
  t.strictSame(await periodOf(365.25 / 7, 5), [7, 70]);
});

t.test('other decimal years stay numbers unless the user says so', async (t) => {
  const years = (i) => (2014.5 + i ** 1.5 / 41).toFixed(6);
  t.equal((await read('decimal_year', years)).events.t[0], 2014.5);
  const dated = await read('decimal_year', years, { timeFormat: 'decimal-year' });
  t.equal(instantOf(dated, 0), '2014-07-02T12:00:00');
  t.equal((await read('t', (i) => 2000 + i / 4)).events.t[1], 2000.25, 'quarters of a day');
});

t.test('a day of the year is not taken for the whole time', async (t) => {
  const path = table(
    'year,day,x,y',
    8,
    (i) => `${2021 + (i >> 2)},${60 + 30 * (i % 4)},${i},${i % 3}`,
  );
  await refuses(t, readEvents(path), /"day" seems to be only a part/);
  t.equal(instantOf(await readEvents(path, { time: 'year,day' }), -1), '2022-05-30T00:00:00');
});

t.test('a clock number beside a day of the month is not taken for the whole time', async (t) => {
  const row = (i) => `202103,${i + 1},${1830 - 100 * i},${i},${i % 3}`;
  const path = table('BEGIN_YEARMONTH,BEGIN_DAY,BEGIN_TIME,x,y', 8, row);
  await refuses(t, readEvents(path), /"BEGIN_TIME" seems to be only a part/);
});

t.test('the days of a single month are the whole time', async (t) => {
  const path = table('month,day,x,y', 4, (i) => `3,${i + 1},${i},${i % 3}`);
  t.strictSame([...(await readEvents(path)).events.t], [1, 2, 3, 4]);
});

t.test('a column T that does not follow the dates gets a question', async (t) => {
  const path = table('jour,T,x,y', 8, (i) => `${day(i)},${90 + ((i * i) % 7)},${i},${i % 3}`);
  await refuses(t, readEvents(path), /"T", "jour" could be the time/);
});

t.test("the date of an event's end is no rival to its date", async (t) => {
  const path = table('date,event_end_date,x,y', 4, (i) => `${day(i)},${day(i + 3)},${i},${i % 3}`);
  t.equal(instantOf(await readEvents(path), 0), '2021-03-01T00:00:00');
});
