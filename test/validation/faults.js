// Loaded ahead of hawkes, to break the parts that FAULTS names.
import Module from 'node:module';
import { CheckedLikelihood } from '../../dist/model/checked-likelihood.js';
import { ExponentialExcitation } from '../../dist/temporal/exact/excitation.js';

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
  'wrong-double'() {
    const { evaluate } = CheckedLikelihood.prototype;
    CheckedLikelihood.prototype.evaluate = async function (...args) {
      const result = await evaluate.apply(this, args);
      const isBroken = this.engine.backend === 'cpu' && this.engine.precision === 'double';
      return isBroken ? { ...result, loglik: result.loglik + 1e-9 * this.n } : result;
    };
  },
};

for (const name of process.env.FAULTS.split(',')) FAULTS[name]();
