import t from 'tap';
import { Comparison } from '../../dist/analyse/compare.js';
import { Decisions } from '../../dist/analyse/plan.js';
import { warnOfModel } from '../../dist/findings/data-warnings.js';
import { analyse, readEvents, runMcmc } from '../../dist/index.js';
import { findLimits } from '../../dist/inference/surrogate-design.js';
import { frameAt } from '../../dist/inference/surrogate-frame.js';
import { Random } from '../../dist/math/random.js';
import { describeRequest } from '../../dist/run/mcmc.js';
import { refuses, table } from '../data/files.js';

const random = Random.stream(1, 'choices');
const place = () => `${100 * random.uniform()},${100 * random.uniform()}`;

t.test('a large catalogue gets a higher threshold, unless the user gives one', async (t) => {
  const magnitude = () => (2 + random.exponential() / Math.LN10).toFixed(2);
  const path = table('time,x,y,mag', 8000, (i) => `${i},${place()},${magnitude()}`);
  async function thresholdUnder(options) {
    let line;
    const onNotice = (text) => {
      if (text.startsWith('Threshold')) throw new Error((line = text));
    };
    await t.rejects(analyse(path, { ...options, onNotice }));
    return line;
  }
  // 8000 · 10^−0.2 is 5,048, and rounding adds a few.
  t.match(await thresholdUnder({}), /magnitude 2\.3\): It leaves [34],\d+ .* 2 takes all 8,000/);
  t.match(await thresholdUnder({ minMagnitude: 2 }), /magnitude 2\): The catalogue looks complete/);
});

t.test('a candidate that cannot be fitted is named, with the cause', async (t) => {
  const decisions = new Decisions({}, {});
  const fit = () => Promise.reject(new Error('It has no peak.'));
  const comparison = new Comparison(decisions, fit, { values: {}, estimates: {} }, 100);
  await comparison.vary('delay', 'the usual', [{ name: 'a hump', options: { delay: 'gamma' } }]);
  t.match(decisions.choices, [{ reason: 'The fit with a hump failed. It has no peak.' }]);
});

t.test('a power law that collapses onto repeated places is refused', async (t) => {
  const addresses = Array.from({ length: 60 }, place);
  const data = await readEvents(table('time,x,y', 240, (i) => `${i},${addresses[i >> 2]}`));
  const options = { distance: 'power-law', background: 'level', mle: true, seed: 1, threads: 1 };
  await refuses(t, runMcmc(data, options), /shrink the power law.*--jitter/);
});

t.test("an outbreak's warnings suit its level background", async (t) => {
  const data = await readEvents(table('time,x,y', 50, (i) => `${i + random.uniform()},${place()}`));
  const record = describeRequest(data, { background: 'level', reproductionEvery: 10 });
  const shuffled = { contagion_share: 0.5 };
  const warningsAt = (sigma_x) =>
    warnOfModel(record, { values: { sigma_x, sigma_t: 5 }, contagionShare: 0.9, shuffled }).join();
  t.match(warningsAt(50), 'may therefore lie above its interval');
  t.notMatch(warningsAt(5), 'above its interval');
  t.match(warningsAt(5), 'would take the waves for background');
  t.notMatch(warningsAt(5), '--background learned');
});

t.test('a weight that may be zero is no ridge, though another parameter is', async (t) => {
  const sd = 0.35;
  const frame = frameAt({ x: [0], covariance: [[sd ** 2]] });
  // A Gaussian likelihood in the weight itself, and a wide prior on its logarithm.
  const dropAt = async ([z]) => (Math.expm1(sd * z) / sd) ** 2 / 2 + ((sd * z) / 2) ** 2 / 2;
  t.equal(await findLimits(frame, dropAt), undefined);
  const { least } = await findLimits(frame, dropAt, [0]);
  t.ok(Math.abs((await dropAt(least)) - 12) < 0.5);
});
