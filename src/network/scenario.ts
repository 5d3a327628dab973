// Every parameter of a network epidemic. The keys are those of the scenario file.
import { z } from 'zod';
import { parseDate } from '../data/time/dates.js';
import { quote } from '../data/cells/wording.js';
import { InputError } from '../support/errors.js';
import { sum } from '../math/vectors.js';
import { LAYERS, type LayerName } from './network.js';

export const MOST_PEOPLE = 5_000_000;
const MOST_DAYS = 36_500;
const MOST_RATE = 1e6;

function between(least: number, most: number, kind = 'a number') {
  return z.number(`must be ${kind} from ${least} to ${most}`).min(least).max(most);
}

function whole(least: number, most: number) {
  return between(least, most, 'a whole number').int();
}

const rate = between(0, MOST_RATE, 'a rate per day');
const probability = between(0, 1);
const AS_DATE = 'must be a date such as "2020-03-10"';
const isDay = (text: string) => /^\d{4}-\d\d-\d\d$/.test(text) && !Number.isNaN(parseDate(text));
const date = z.string(AS_DATE).refine(isDay);
const AS_DAY = `${AS_DATE}, or the number of a day`;
const day = z.union([z.string().refine(isDay, AS_DAY), z.int(AS_DAY)], AS_DAY);

function object<Shape extends z.ZodRawShape>(shape: Shape) {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `has the unknown key ${quote(issue.keys[0])}. Use ${Object.keys(shape).join(', ')}`
        : 'must be an object',
  });
}

function byLayer(defaults: Partial<Record<LayerName, number>>, otherwise: number) {
  const factor = (name: LayerName) => between(0, 1000).default(defaults[name] ?? otherwise);
  const shape = Object.fromEntries(LAYERS.map((name) => [name, factor(name)]));
  return object(shape as Record<LayerName, ReturnType<typeof factor>>).prefault({});
}

const LOCKDOWN = object({
  from: day,
  until: day,
  factors: byLayer({ household: 1, essential_work: 1, service: 1 }, 0),
});

// The rates, the observation period and the first infections are calibrated on Italy's series.
const DISEASE = {
  initial_infected: whole(1, MOST_PEOPLE).default(17),
  transmission_rate: rate.default(0.0306),
  recovery_rate: rate.default(0.0278),
  quarantine_rate: rate.default(0.148),
  infected_death_rate: rate.default(0),
  quarantined_death_rate: rate.default(0.005),
  incubation_days: between(0, MOST_DAYS).default(14),
  incubation_shape: whole(1, 100).default(4),
  observation_days: between(0, MOST_DAYS).default(32),
  tracing_probability: probability.default(0),
};

const SOCIETY = {
  people: whole(2, MOST_PEOPLE).default(1500),
  household_shares: z
    .array(probability, 'must be a list of the shares of sizes 1, 2, …, up to 100')
    .max(100)
    .refine((shares) => Math.abs(sum(shares) - 1) < 0.02, 'must add up to 1')
    .default([0.333, 0.271, 0.193, 0.151, 0.04, 0.013]),
  essential_share: probability.default(0.2),
  work_degree: between(0, 1000)
    .refine((degree) => degree === 0 || degree >= 2, 'must be 0, or at least 2')
    .default(4),
  essential_degree: between(0, 1000).default(4),
  service_probability: probability.default(0.2),
  social_probability: probability.default(0.01),
  redraws_per_day: between(0.001, 1000).default(1),
};

const SCENARIO = object({
  version: z.literal(1, 'must be 1 for this release of hawkes-mcmc').default(1),
  start_date: date.nullable().default(null),
  days: whole(1, MOST_DAYS).default(122),
  ...DISEASE,
  ...SOCIETY,
  weights: byLayer({}, 1),
  lockdowns: z.array(LOCKDOWN, 'must be a list').default([]),
});

/** What a user gives: any key may be left out. */
export type ScenarioInput = z.input<typeof SCENARIO>;
export type Scenario = z.output<typeof SCENARIO>;
export type Disease = Pick<Scenario, keyof typeof DISEASE>;
export type Society = Pick<Scenario, keyof typeof SOCIETY>;

/** The dates of Ma's (2021) study. They apply unless a scenario has a `start_date` key. */
const ITALY = {
  start_date: '2020-02-21',
  lockdowns: [{ from: '2020-03-10', until: '2020-05-09' }],
} satisfies ScenarioInput;

/** Checks each value by itself, and fills in the defaults. `source` is for messages. */
export function completeScenario(given: unknown, source = 'scenario'): Scenario {
  const parsed = SCENARIO.safeParse(given, { reportInput: true });
  if (!parsed.success) throw explain(parsed.error.issues[0], source);
  const { start_date, lockdowns } = given as ScenarioInput;
  if (start_date !== undefined) return parsed.data;
  return SCENARIO.parse({ ...parsed.data, ...ITALY, ...(lockdowns && { lockdowns }) });
}

function explain({ path, message, code, input }: z.core.$ZodIssue, source: string): InputError {
  const subject = path.length === 0 ? source : `${source}: ${z.core.toDotPath(path)}`;
  const shown = typeof input === 'number' ? String(input) : (JSON.stringify(input) ?? 'missing');
  const found = code === 'unrecognized_keys' ? '' : `, but is ${shown.slice(0, 60)}`;
  return new InputError(`${subject} ${message}${found}.`);
}
