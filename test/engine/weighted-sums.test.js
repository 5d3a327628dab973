import t from 'tap';
import { METHODS, PRECISIONS } from '../../dist/engine/options.js';
import { checkFaintBaselines, checkKernelSums } from '../support/weighted-sums.js';

t.test('the reference sums weighted kernels at any targets, either way in time', (t) =>
  checkKernelSums(t, { backend: 'reference', precision: 'double' }),
);

for (const method of METHODS) {
  for (const precision of PRECISIONS) {
    const options = { backend: 'cpu', method, precision };
    t.test(`${method} ${precision} sums weighted kernels`, (t) => checkKernelSums(t, options));
    t.test(`${method} ${precision} meets the contract under a faint, uneven baseline`, (t) =>
      checkFaintBaselines(t, options),
    );
  }
}
