import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { NO_EFFECTS } from '../../dist/counts/model/effects.js';
import { CountModel } from '../../dist/counts/model/model.js';
import { readEvents, runMcmc } from '../../dist/index.js';
import { checkModelOptions } from '../../dist/model/choice.js';
import { assertNear, assertRelative } from '../support/assert.js';
import { outbreak, SMALL, TRUTH, weekOf, writeCounts, writeNeighbours } from './support.js';

const folder = t.testdir();
const write = (name, lines) => {
  writeFileSync(join(folder, name), lines.join('\n'));
  return join(folder, name);
};
const FEW = write('few.csv', [
  'region,week,cases',
  ...['a', 'b', 'c'].flatMap((key) => [0, 1, 2, 3].map((week) => `${key},${weekOf(week)},1`)),
]);
const read = (kind, lines, options) =>
  readEvents(FEW, {
    counts: 'direct',
    background: 'level',
    [kind]: write('links.csv', lines),
    ...options,
  });

/** The offspring in a, b and c of a case in a. */
async function offspringOfFirst(kind, lines, edge = 'correct') {
  const { counts, regionShapes } = await read(kind, lines);
  const choice = checkModelOptions({ counts: 'direct', background: 'level', edge });
  const model = CountModel.build(counts, regionShapes, choice);
  const { first, targets, weights } = model.at({ ...NO_EFFECTS, ...TRUTH, sigma_x: 1 }).query;
  const source = regionShapes.findIndex(({ key }) => key === 'a');
  const offspring = { a: 0, b: 0, c: 0 };
  for (let pair = first[source]; pair < first[source + 1]; pair++) {
    offspring[regionShapes[targets[pair]].key] = weights[pair];
  }
  return Object.values(offspring);
}
const beyond = (steps) => Math.exp(-(steps ** 2) / 2);
const assertAll = (t, found, wanted, name) =>
  wanted.forEach((own, k) => assertNear(t, found[k], own, 1e-12, name));

t.test('every form of a table of neighbours gives the shares of whole steps', async (t) => {
  const wanted = [1 - beyond(0.5), beyond(0.5) - beyond(1.5), beyond(1.5) - beyond(2.5)];
  const forms = {
    pairs: ['one,other', 'a,b', 'b,c'],
    'both ways, from R': ['"",from,to', '1,c,b', '2,b,c', '3,b,a', '4,a,b'],
    'no header': ['a,b', 'b,c'],
    matrix: [',a,b,c', 'a,0,1,0', 'b,1,0,1', 'c,0,1,0'],
    orders: ['region,c,b,a', 'a,2,1,0', 'b,1,0,1', 'c,0,1,2'],
    'no names of rows': ['a,b,c,d', '0,1,0,0', '1,0,1,0', '0,1,0,0', '0,0,0,0'],
  };
  for (const [name, lines] of Object.entries(forms)) {
    assertAll(t, await offspringOfFirst('neighbours', lines), wanted, name);
  }
});

t.test('offspring that leave follow the travel, also to regions without counts', async (t) => {
  const [stay, leave] = [1 - beyond(0.5), beyond(0.5)];
  const list = [
    'people,destination,origin',
    '10,b,a',
    '20,b,a',
    '10,c,a',
    '60,z,a',
    '999,a,a',
    '5,a,c',
  ];
  const matrix = [',a,b,c,z,Total', 'a,999,30,10,60,1099', 'b,,,,,', 'c,5,,,,5'];
  for (const lines of [list, matrix]) {
    assertAll(t, await offspringOfFirst('travel', lines), [stay, 0.3 * leave, 0.1 * leave], 'lost');
  }
  const kept = await offspringOfFirst('travel', list, 'ignore');
  assertNear(t, kept[0] + kept[1] + kept[2], 1, 1e-12, 'none is lost');
  t.match((await read('travel', list)).notes.join(), /Left out 1 region.*"z"/);
});

t.test('bad tables and options are refused', async (t) => {
  const pairs = ['from,to', 'a,b', 'b,c'];
  await t.rejects(read('neighbours', ['from,to', 'a,b']), /lacks 1 region.*paired with itself/);
  await t.rejects(read('neighbours', ['from,to,order', 'a,b,1', 'a,c,2']), /needs two columns/);
  await t.rejects(read('neighbours', [',a,b', 'a,0,0.5', 'b,0.5,0']), /--travel/);
  await t.rejects(read('neighbours', ['from,to', 'a,a']), /links no two/);
  await t.rejects(read('travel', pairs), /needs three columns/);
  await t.rejects(read('travel', ['from,to,n', 'a,b,-1']), /line 2.*negative/);
  await t.rejects(read('neighbours', pairs, { counts: undefined }), /Add --counts direct/);
  await t.rejects(read('neighbours', pairs, { regions: 'us-counties' }), /Keep one/);
  await t.rejects(read('neighbours', pairs, { bbox: [0, 0, 1, 1] }), /needs a map/);
  const regionTable = write('densities.csv', ['region,density', 'a,1', 'b,2', 'c,3']);
  await t.rejects(
    read('neighbours', pairs, { background: undefined, regionTable }),
    /"population"/,
  );
  const data = await read('travel', ['from,to,n', 'a,b,1', 'b,c,1']);
  await t.rejects(runMcmc(data, { distance: 'power-law' }), /Leave out --distance/);
});

t.test('an outbreak on a map is recovered from its neighbours', async (t) => {
  const simulated = outbreak({ ...SMALL, periods: 200 }, { parameters: { ...TRUTH, sigma_x: 1 } });
  const people = simulated.regionShapes.map(({ key }) => `${key},100`);
  const data = await readEvents(writeCounts(folder, simulated), {
    counts: 'direct',
    neighbours: writeNeighbours(folder, simulated.regionShapes),
    regionTable: write('people.csv', ['district,population', ...people]),
  });
  const found = await runMcmc(data, { mle: true, seed: 1, effects: [], threads: 1 });
  t.match(found, { links: 'neighbours', units: { space: 'steps' } });
  // A twelfth of the offspring leave the square.
  assertRelative(t, found.parameters.xi0.estimate, (TRUTH.xi0 * 11) / 12, 0.12, 'xi0');
  assertRelative(t, found.parameters.sigma_t.estimate, TRUTH.sigma_t, 0.2, 'sigma_t');
});
