// The program behind `probe` in ../support/opencl.js.
import { makeCrowd } from '../support/cohort-problems.js';
import { assertContract, evaluateOnce, withLikelihood } from '../support/contract.js';
import { makeProblem } from '../support/problems.js';
import { checkTrigger, countTargets, sumOnce } from '../support/trigger-contract.js';
import { makeTriggerProblem } from '../support/trigger-problems.js';

// For problems that would take the reference too long.
const EXACT_CPU = { backend: 'cpu', precision: 'double' };

async function check({ shape, options }) {
  const problem = makeProblem(shape);
  const exact = await evaluateOnce(problem, shape.n > 1000 ? EXACT_CPU : { backend: 'reference' });
  return withLikelihood(problem, options, async (likelihood) => {
    const { n, engine } = likelihood;
    const found = await likelihood.evaluate(problem.parameters, { gradient: true });
    assertContract(found, exact, n, engine.precision);
    return { engine, meanBound: found.errorBound / n };
  });
}

async function checkTails({ trigger, crowd, options }) {
  const problem = crowd ? makeCrowd(crowd.kernel, crowd) : makeTriggerProblem(trigger);
  const exact = await sumOnce(problem, { backend: 'reference' });
  const found = await checkTrigger(problem, exact, options);
  return { engine: found.info, meanBound: found.errorBound / countTargets(found) };
}

const results = [];
for (const given of JSON.parse(process.argv[2])) {
  const checked = given.trigger || given.crowd ? checkTails(given) : check(given);
  results.push(await checked.catch((error) => ({ error: String(error) })));
}
process.stdout.write(JSON.stringify(results));
