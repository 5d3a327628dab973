// A simulator for the ensemble's tests: a random walk, which can be told to fail or to hang.
import { InputError } from '../../dist/support/errors.js';

export function prepare({ days, refuseRun, crashRun, hang }) {
  return (random, run) => {
    if (run === refuseRun) throw new InputError('refused');
    if (run === crashRun) throw new RangeError('crashed');
    while (hang) random.uniform();
    let position = 0;
    return Float64Array.from({ length: days }, () => (position += random.normal()));
  };
}
