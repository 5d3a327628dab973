// The temporal Gillespie algorithm (Vestergaard and Génois 2015), for any process whose rates
// are constant between its own events and changes that come at known times.
import { checkMethods, shown } from '../support/arguments.js';
import { InputError } from '../support/errors.js';

/** The draws that the algorithm needs. */
export interface ExponentialSource {
  /** Exponential with mean 1. */
  exponential(): number;
}

export interface JumpProcess {
  /** The sum of the rates of all events that can happen now. */
  totalRate(): number;
  /** Makes one event happen, chosen in proportion to its rate. */
  fire(time: number): void;
  /** When the rates next change for another reason, such as a new contact. Infinity for never. */
  nextChange(): number;
  /** Makes the change that is due. */
  change(time: number): void;
}

/**
 * Runs the process exactly from `start` to `end`. Changes due at `end` are left for the next call.
 * One exponential draw serves for each event, however many changes come before it: the event
 * happens when the integral of the total rate reaches the draw.
 */
export function temporalGillespie(
  process: JumpProcess,
  start: number,
  end: number,
  random: ExponentialSource,
): void {
  checkMethods('process', process, ['totalRate', 'nextChange']);
  if (!(Number.isFinite(start) && start <= end)) {
    throw new InputError(
      `start and end must be times in order, but are ${shown(start)} and ${shown(end)}.`,
    );
  }
  checkMethods('random', random, ['exponential']);
  let time = start;
  let hazardLeft = random.exponential();
  for (;;) {
    const stop = Math.max(time, Math.min(process.nextChange(), end));
    const rate = process.totalRate();
    if (!(rate >= 0 && rate < Infinity) || Number.isNaN(stop)) {
      throw new InputError(`At time ${time}, totalRate or nextChange gave no usable number.`);
    }
    const hazardToStop = rate > 0 ? rate * (stop - time) : 0;
    if (hazardLeft < hazardToStop) {
      time += hazardLeft / rate;
      process.fire(time);
      hazardLeft = random.exponential();
    } else if (stop < end) {
      hazardLeft -= hazardToStop;
      time = stop;
      process.change(time);
    } else {
      return;
    }
  }
}
