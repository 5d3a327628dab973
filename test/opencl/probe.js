// The program behind `probe` in ../support/opencl.js.
import { assertContract, evaluateOnce, withLikelihood } from '../support/contract.js';
import { makeProblem } from '../support/problems.js';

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

const results = [];
for (const given of JSON.parse(process.argv[2])) {
  results.push(await check(given).catch((error) => ({ error: String(error) })));
}
process.stdout.write(JSON.stringify(results));
