// Published files of up to a million events, against their right answers.
import { readFileSync } from 'node:fs';
import t from 'tap';
import { METHODS, PRECISIONS } from '../dist/engine/options.js';
import { readEvents } from '../dist/index.js';
import { assertNear } from './support/assert.js';
import { hawkesJson } from './support/cli.js';
import { assertContract, evaluateOnce } from './support/contract.js';
import { needsRealData, realData } from './support/needs.js';
import { needsPocl } from './support/opencl.js';

const referenceCases = () => JSON.parse(readFileSync(realData('reference.json'), 'utf8')).loglik;

/** Cases that read a file in the same way share one reading, which costs more than their sums. */
async function checkCases(t, cases, engines) {
  const readingOf = ({ file, model, area, window }) => JSON.stringify([file, model, area, window]);
  for (const alike of Map.groupBy(cases, readingOf).values()) {
    const [{ file, model, area, window }] = alike;
    const reading = { model, area, window, projection: 'none' };
    const { events, domain } = await readEvents(realData(`data/${file}`), reading);
    for (const { params, loglik } of alike) {
      const problem = { events, options: { ...domain, model }, parameters: params };
      for (const engine of engines) {
        for (const precision of PRECISIONS) {
          const found = await evaluateOnce(problem, { ...engine, precision }, {});
          t.doesNotThrow(
            () => assertContract(found, { loglik }, events.t.length, precision),
            `${file}, ${model}, ${Object.values(engine).join(', ')}, ${precision}`,
          );
        }
      }
    }
  }
}

t.test('the CPU meets the contract on the real data', needsRealData, (t) =>
  checkCases(t, referenceCases(), [{ backend: 'cpu' }]),
);

t.test('OpenCL meets it on the gunfire data', { ...needsPocl, ...needsRealData }, (t) => {
  const cases = referenceCases().filter(({ file }) => file.includes('gunfire'));
  const engines = METHODS.map((method) => ({ backend: 'opencl', method }));
  return checkCases(t, cases, engines);
});

t.test('the gunfire data warn, and keep their sensible mode', needsRealData, async (t) => {
  const file = realData('data/events/dc-gunfire-2010.csv');
  const args = ['mcmc', file, '--chains', 1, '--draws', 200, '--no-report'];
  const { parameters, warnings } = await hawkesJson(args, { cwd: t.testdir() });
  assertNear(t, parameters.sigma_x.median, 0.0636, 0.002);
  t.match(warnings[0], /repeated coordinates \(2,544 distinct places\)/);
});
