// Choices and defaults, apart from the code that uses them so that --help loads quickly.

export const EPIDEMIC_METHODS = ['thinning', 'cluster', 'daily', 'daily-naive'] as const;
export type EpidemicMethod = (typeof EPIDEMIC_METHODS)[number];

export function isExact(method: EpidemicMethod): method is 'thinning' | 'cluster' {
  return method === 'thinning' || method === 'cluster';
}

export const POLICIES = ['constant', 'feedback', 'schedule'] as const;
export type Policy = (typeof POLICIES)[number];

export const FIT_METHODS = ['ml', 'em'] as const;
export type FitMethod = (typeof FIT_METHODS)[number];

/** Counts have a likelihood of their own, or are spread at random into event times. */
export const COUNT_TREATMENTS = ['direct', 'spread'] as const;
export type CountTreatment = (typeof COUNT_TREATMENTS)[number];

/** What a fit can add to a Hawkes process. Event times can have only the cycles. */
export const CYCLE_EFFECTS = ['day', 'week', 'seasons'] as const;
export const EFFECTS = ['drift', 'weekdays', 'outliers', 'depletion', ...CYCLE_EFFECTS] as const;
export type Effect = (typeof EFFECTS)[number];

export const FIT_DEFAULTS = { kernel: 'gamma', level: 0.9, halfLife: 14 } as const;
export const FORECAST_DEFAULTS = { days: 14, runs: 2000, recent: 90 } as const;

/** The --series that stands for every series of a file, fitted together. */
export const EACH_SERIES = 'each';
/** The hub target that brings the conventions of the CDC's FluSight hub with it. */
export const FLUSIGHT = { target: 'wk inc flu hosp', weeks: 4 } as const;

/** The values of the two lab exercises. */
export const LAB = {
  kernel: { family: 'uniform', width: 20 },
  reproduction: 2,
  background: [
    { from: 0, value: 20 },
    { from: 10, value: 0 },
  ],
  fatality: 0.02,
  days: 100,
  runs: 15,
  interventionStart: 20,
  interventionDays: 365,
  maxDeaths: 20_000,
} as const;

export const DEFAULT_MAX_EVENTS = 20_000_000;
export const DEFAULT_SEARCH_RUNS = 2000;
export const MOST_DAYS = 36_500;

export const FIT_OPTION_NAMES = [
  'kernel',
  'method',
  'counts',
  'effects',
  'halfLife',
  'recent',
  'reportedShare',
  'level',
  'seed',
  'signal',
  'onProgress',
];
