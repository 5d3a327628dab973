import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readContacts } from '../../dist/network/read-contacts.js';
import { readScenario } from '../../dist/network/scenario-file.js';
import { simulateNetwork } from '../../dist/network/simulate.js';
import { file, refuses } from '../data/files.js';
import { assertNear } from '../support/assert.js';
import { hawkes, hawkesJson } from '../support/cli.js';

const MARCH_21 = 29;

t.test("Italy's scenario peaks within a week of the real peak", async (t) => {
  const result = await simulateNetwork({ seed: 1, threads: 1 });
  t.match(result, { runs: 12, scenario: { people: 1500 }, lockdowns: [{ from: 18, until: 78 }] });
  t.same([result.byDay.date[MARCH_21], result.byDay.date.at(-1)], ['2020-03-21', '2020-06-21']);
  assertNear(t, result.peaks.newCases.day, MARCH_21, 7, 'peak of new cases');
  t.same(await simulateNetwork({ seed: 1, threads: 2 }), result, 'threads change nothing');
  const open = await simulateNetwork({ scenario: { lockdowns: [] }, seed: 1, threads: 1 });
  t.same(open.byDay.infected.mean.slice(0, 18), result.byDay.infected.mean.slice(0, 18));
  t.ok(open.infections.q2_5 > result.infections.q97_5, 'the lockdown prevents infections');
  t.same(result.warnings, []);
  const cut = await simulateNetwork({ scenario: { days: 20 }, runs: 2, seed: 1, threads: 1 });
  t.match(cut.warnings, [/peak falls at the end/]);
});

t.test('scenarios are checked', async (t) => {
  const bad = (scenario, message) => refuses(t, simulateNetwork({ scenario }), message);
  await bad({ recovery: 1 }, /unknown key "recovery". Use .*recovery_rate/);
  await bad({ recovery_rate: -1 }, /recovery_rate must be a rate per day from 0 .* but is -1/);
  await bad({ people: '10' }, /people must be a whole number .* but is "10"/);
  await bad({ people: 10 }, /initial_infected is 17, but there are only 10/);
  await bad({ version: 2 }, /version must be 1/);
  await bad({ start_date: '2020-02-30' }, /start_date must be a date/);
  await bad({ household_shares: [0.5, 0.2] }, /household_shares must add up to 1/);
  await bad({ lockdowns: [{ from: 3 }] }, /lockdowns\[0\].until must be a date.* is missing/);
  await bad({ lockdowns: [{ from: 3, until: 2 }] }, /ends before it starts/);
  await bad({ start_date: null, lockdowns: [{ from: 1, until: '2020-03-01' }] }, /a start_date/);
  await refuses(t, simulateNetwork({ run: 3 }), /Unknown option "run"/);
  const contacts = { people: 2, first: [0], second: [2], start: [0], end: [1] };
  await refuses(t, simulateNetwork({ contacts }), /Contact 0 must link two different people/);
  await refuses(t, readScenario(file('{"people": 5,}')), /is not JSON/);
  const utf16 = Buffer.from('\ufeff{"people": 50}', 'utf16le');
  t.same(await readScenario(file(utf16)), { people: 50 });
});

t.test('contact lists are read', async (t) => {
  const read = (text, options) => readContacts(file(text), options);
  const contactsOf = async (...input) => (await read(...input)).contacts;
  const wanted = {
    people: 3,
    first: [0, 1],
    second: [1, 2],
    start: [0, 0.5],
    end: [0.5, 0.75],
    repeatEvery: 1,
  };
  const ticks = '18 8 9 A B\n6 7 8 A A\n12 8 07 A A\n';
  t.same(await contactsOf(ticks, { timeUnit: 'hours' }), wanted, 'rows that touch are joined');
  t.same(
    await contactsOf('source,target,start_day,end_day\nAl,Bo,1,1.5\nbo,Cy,1.5,1.75\n'),
    wanted,
  );
  const dated = 'time,i,j,duration_minutes\n2020-03-01 06:00,1,2,720\n2020-03-01 18:00,2,3,360\n';
  t.same(await contactsOf(dated), wanted);
  t.equal((await contactsOf(dated, { repeat: false })).repeatEvery, undefined);
  t.same(
    (await contactsOf(ticks, { timeUnit: 'hours', resolution: 3 })).end,
    [0.125, 0.375, 0.625],
  );
  const { warnings } = await read('day,i,j\n1,1,2\n2,3,3\n3,NA,1\n');
  t.match(warnings, [/1 row with a missing value .*line 4/, /same person twice .*line 3/]);
  t.match((await read('day,i,j\n1,Al,Bo\n2,Al.,Bo\n')).warnings, [
    /"al" and "al." are taken as two/,
  ]);
  t.match((await read('seconds,i,j\n31.220,1,2\n31.240,2,3\n')).warnings, [/under a minute/]);
  await refuses(t, read(ticks), /--time-unit/);
  await refuses(t, read('day,x,y,z\n1,1,2,3\n'), /--pair/);
  await refuses(t, read('i,j,start_day,end_day\n1,2,5,4\n'), /line 2: the contact ends before/);
  await refuses(t, read('day,i,j\n1,1,2\n'), /--resolution/);
});

t.test('hawkes simulate network', async (t) => {
  const folder = t.testdir();
  const [curves, saved] = ['days.csv', 'scenario.json'].map((name) => join(folder, name));
  const simulate = ['simulate', 'network', '--runs', 3, '--seed', 2, '--threads', 1];
  const first = await hawkesJson([
    ...[...simulate, '--people', 200, '--days', 30, '--set', 'transmission_rate=0.1'],
    ...['--lockdown', '2020-02-23,3', '--out', curves, '--save-scenario', saved],
  ]);
  t.same(await hawkesJson([...simulate, '--scenario', saved]), first, 'the saved file repeats it');
  const [header, ...rows] = readFileSync(curves, 'utf8').trim().split('\n');
  t.match(header, /^day,date,lockdown,susceptible,susceptible_q2_5,.*,new_cases_q97_5$/);
  t.equal(rows.map((row) => row.split(',')[2]).join(''), '0011'.padEnd(30, '0'));

  const chain = file('i,j,start_day,end_day\n1,2,0,1\n2,3,0,1\n');
  const listed = await hawkes([
    ...simulate,
    '--contacts',
    chain,
    '--set',
    'transmission_rate=1000',
  ]);
  t.match(listed.stdout, /^3 people, days 0 to 121; no lockdown[^]*infections +2.000/);
  t.match(await hawkes([...simulate, '--out', curves]), { status: 2, stderr: /--overwrite/ });
  t.match(await hawkes([...simulate, '--pair', 'a,b']), { status: 2, stderr: /--contacts/ });
});
