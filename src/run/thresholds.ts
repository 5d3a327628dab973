// The numbers of events at which a run changes its ways, each with its reason.

/** With so few, NUTS costs little, and is taken wherever contagion is in doubt. */
export const FEW_EVENTS = 500;

/**
 * From here an evaluation takes 10 ms or so, and a run of exact ones a minute, so a surrogate is
 * tried. Heavy tails cost about as much as all pairs do at these sizes.
 */
export const DEAR_EVENTS = { fast: 50_000, dense: 5000 };

/** So many serve for rough work, such as scouting for the peaks and the shuffle check. */
export const SAMPLED_EVENTS = { light: 20_000, heavyTails: 4000 };

/** From here all pairs take a CPU a good part of a second, and a run says what they will cost. */
export const MANY_PAIRED_EVENTS = 10_000;

/** Likewise for the sums of heavy tails. */
export const MANY_TAILED_EVENTS = 50_000;

/** The pairs of so many are timed for its estimate. A device needs more of them to reach its speed. */
export const MOST_TIMED_EVENTS = { reference: 2000, cpu: 10_000, opencl: 20_000 };

/**
 * Events of one day share their rounding errors, so single precision moves the log-likelihood
 * unevenly, typically by up to 1e-8 an event. From here that would use up half of what a surrogate
 * may be off by, so its values come from integrating the gradient.
 */
export const ROUGH_EVENTS = 2_500_000;

/** Workers get a copy of the events. Past this size, a lone one is not worth that memory. */
export const MOST_COPIED_EVENTS = 10_000_000;

/** Over all of a device's chains, each of which has its own copy. More keep it busy anyway. */
export const MOST_EVENTS_ON_DEVICE = 4_000_000;

/** With fewer counts by region and period, an evaluation costs little more than a surrogate's. */
export const DEAR_CELLS = 5000;
