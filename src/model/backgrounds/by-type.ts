// A background for each type of event. Each is of the chosen kind and is made from that type's events
// alone. Its weight and its nuisance parameters are its own, and their names end in the type's.
import { sum } from '../../math/vectors.js';
import type { Parameter, Values } from '../parameters.js';
import { pick, type Targets } from '../strata.js';
import type { Background, Nuisance, Observations } from './background.js';

/** What there is to know of a background besides its part in a score. */
export type WholeBackground = Pick<
  Background,
  'total' | 'cumulative' | 'layers' | 'nuisance' | 'survey'
>;

export function weightOfType(weight: Parameter, type: string, typeCount = 1): Parameter {
  return {
    ...weight,
    name: `${weight.name}_${type}`,
    meaning: `${weight.meaning} of type ${type}`,
    prior: (scales) => weight.prior({ ...scales, count: scales.count / typeCount }),
  };
}

/** The same background, for values in which `weight` and the nuisance parameters end in the type. */
export function forType(background: Background, weight: string, type: string): Background {
  const { nuisance } = background;
  const renamed = [weight, ...(nuisance?.names ?? [])];
  const nameOf = (name: string) => (renamed.includes(name) ? `${name}_${type}` : name);
  const named = (values: Values): Values =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [nameOf(name), value]));
  const own = (values: Values): Values => ({
    ...values,
    ...Object.fromEntries(renamed.map((name) => [name, values[nameOf(name)]])),
  });
  return {
    factors: () => background.factors(),
    baseline: (values) => background.baseline(own(values)),
    expected: (values, score) => background.expected(own(values), score),
    gradient: (values, slopes, score) => named(background.gradient(own(values), slopes, score)),
    total: (values) => background.total(own(values)),
    exposure: (values) => background.exposure(own(values)),
    cumulative: (values, t, at) => background.cumulative(own(values), t, at),
    project: (values, later, options) => background.project(own(values), later, options),
    layers: (values) => background.layers(own(values)),
    nuisance: nuisance && {
      names: nuisance.names.map(nameOf),
      prior: nuisance.prior,
      check: (given) => named(nuisance.check(own(given))),
      fit: (values, triggered) => named(nuisance.fit(own(values), triggered)),
      uncertain: (values) => nuisance.uncertain(own(values)).map(nameOf),
    },
  };
}

export interface TypePart {
  background: Background;
  scored: Observations;
  /** Its events among all that are scored. */
  places: Targets;
}

/** The sum of the types' backgrounds. */
export function addBackgrounds(parts: readonly TypePart[]): WholeBackground {
  return {
    total: (values) => sum(parts.map(({ background }) => background.total(values))),
    cumulative: (values, t, at) =>
      parts
        .map(({ background, places }) => background.cumulative(values, pick(t, places), at))
        .reduce((total, own) => total.map((count, i) => count + own[i])),
    layers: (values) =>
      parts.flatMap(({ background, scored }, type) =>
        background.layers(values).map((layer) => ({ ...layer, of: { type, scored } })),
      ),
    nuisance: parts[0].background.nuisance && joinNuisance(parts),
  };
}

function joinNuisance(parts: readonly TypePart[]): Nuisance {
  const all = parts.map(({ background }) => background.nuisance!);
  const merge = (each: Values[]): Values =>
    Object.fromEntries(each.flatMap(Object.entries<number>));
  return {
    names: all.flatMap(({ names }) => names),
    prior: all[0].prior,
    check: (given) => merge(all.map((own) => own.check(given))),
    fit: (values, triggered) =>
      merge(all.map((own, k) => own.fit(values, triggered && pick(triggered, parts[k].places)))),
    uncertain: (values) => all.flatMap((own) => own.uncertain(values)),
  };
}
