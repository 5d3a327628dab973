// A user's own timed contacts, as a changing network.
import { checkInteger, checkKnownKeys, checkPositive } from '../support/checks.js';
import { sortingOrder } from '../data/time/sort-times.js';
import { InputError } from '../support/errors.js';
import { extent } from '../math/statistics.js';
import { LAYER_INDEX, type ChangingNetwork, type LinkSet } from './network.js';
import { MOST_PEOPLE } from './scenario.js';

/** Contact k links the people `first[k]` and `second[k]`, counted from 0. Times are in days. */
export interface ContactList {
  people: number;
  first: ArrayLike<number>;
  second: ArrayLike<number>;
  start: ArrayLike<number>;
  end: ArrayLike<number>;
  /** The list starts again after this many days. Default: it is played once. */
  repeatEvery?: number;
}

/** Every start and end of a contact, in order of time. */
export interface ContactSchedule {
  people: number;
  time: Float64Array;
  first: Uint32Array;
  second: Uint32Array;
  isStart: Uint8Array;
  repeatEvery: number;
}

const COLUMNS = ['first', 'second', 'start', 'end'] as const;

function checkContactList(list: ContactList): void {
  checkKnownKeys('field of contacts', list, ['people', ...COLUMNS, 'repeatEvery']);
  const { people, first, second, start, end, repeatEvery } = list;
  checkInteger('contacts.people', people, 2, MOST_PEOPLE);
  if (!COLUMNS.every((name) => list[name]?.length > 0 && list[name].length === first.length)) {
    throw new InputError(`contacts needs the arrays ${COLUMNS.join(', ')}, all of one length.`);
  }
  const isPerson = (value: number) => Number.isInteger(value) && value >= 0 && value < people;
  for (let k = 0; k < first.length; k++) {
    if (!isPerson(first[k]) || !isPerson(second[k]) || first[k] === second[k]) {
      throw new InputError(`Contact ${k} must link two different people from 0 to ${people - 1}.`);
    }
    if (!(start[k] >= 0 && end[k] > start[k] && Number.isFinite(end[k]))) {
      throw new InputError(`Contact ${k} must start at time 0 or later, and end after its start.`);
    }
  }
  if (repeatEvery !== undefined && checkPositive('repeatEvery', repeatEvery) < extent(end)[1]) {
    throw new InputError('repeatEvery must not be less than the end of the last contact.');
  }
}

export function scheduleOf(list: ContactList): ContactSchedule {
  checkContactList(list);
  const count = list.first.length;
  const times = new Float64Array(2 * count);
  times.set(list.start);
  times.set(list.end, count);
  const order = sortingOrder(times);
  return {
    people: list.people,
    time: Float64Array.from(order, (i) => times[i]),
    first: order.map((i) => list.first[i % count]),
    second: order.map((i) => list.second[i % count]),
    isStart: Uint8Array.from(order, (i) => Number(i < count)),
    repeatEvery: list.repeatEvery ?? Infinity,
  };
}

export class ListedNetwork implements ChangingNetwork {
  readonly people: number;
  private next = 0;
  /** When the present playing of the list began. */
  private offset = 0;

  constructor(private readonly schedule: ContactSchedule) {
    this.people = schedule.people;
  }

  nextChange(): number {
    return this.offset + this.schedule.time[this.next];
  }

  change(links: LinkSet): void {
    const { time, first, second, isStart, repeatEvery } = this.schedule;
    const k = this.next++;
    if (isStart[k]) links.link(first[k], second[k], LAYER_INDEX.listed);
    else links.unlink(first[k], second[k], LAYER_INDEX.listed);
    if (this.next < time.length) return;
    this.next = 0;
    this.offset += repeatEvery;
  }
}
