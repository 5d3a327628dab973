// Loaded ahead of hawkes, to break the parts that FAULTS names.
import Module from 'node:module';
import { CheckedLikelihood } from '../../dist/model/checked-likelihood.js';
import { Model } from '../../dist/model/model.js';
import { ExponentialExcitation } from '../../dist/temporal/exact/excitation.js';

/** Changes what every back end but the reference is asked, or what it answers. */
function breakEvaluation({ values = (given) => given, result = (found) => found }) {
  const { evaluate } = CheckedLikelihood.prototype;
  CheckedLikelihood.prototype.evaluate = async function (given, options) {
    if (this.engine.backend === 'reference') return evaluate.call(this, given, options);
    return result(await evaluate.call(this, values(given), options), this);
  };
}

const scaled = (name, factor) => (values) =>
  name in values ? { ...values, [name]: factor * values[name] } : values;

const FAULTS = {
  'no-addon'() {
    Module._extensions['.node'] = () => {
      throw new Error('built for another machine');
    };
  },
  'low-bound'() {
    const { ceiling } = ExponentialExcitation.prototype;
    ExponentialExcitation.prototype.ceiling = function () {
      return 0.97 * ceiling.call(this);
    };
  },
  'wrong-double': () =>
    breakEvaluation({
      result: (found, { engine, n }) =>
        engine.precision === 'double' ? { ...found, loglik: found.loglik + 1e-9 * n } : found,
    }),
  'wrong-tail': () => breakEvaluation({ values: scaled('p', 1.001) }),
  'wrong-marks': () =>
    breakEvaluation({
      result: (found) => ({ ...found, gradient: scaled('mark_age', 1.1)(found.gradient) }),
    }),
  'wrong-course': () => breakEvaluation({ values: scaled('walk_2', 1.01) }),
  'no-edge'() {
    const { build } = Model;
    Model.build = (input, choice, compute) =>
      build(
        input,
        compute.engine.backend === 'cpu' ? { ...choice, edge: 'ignore' } : choice,
        compute,
      );
  },
};

for (const name of process.env.FAULTS.split(',')) FAULTS[name]();
