// The choices for events without magnitudes: cases of a disease, crimes and the like.
import type { Dataset } from '../data/events/dataset.js';
import { countBefore } from '../data/events/events.js';
import { NEAR_FLOOR } from '../findings/data-warnings.js';
import { BACKGROUNDS } from '../model/backgrounds/table.js';
import { findRepeats } from '../model/repeats.js';
import { findTimeStep } from '../model/rounded-times.js';
import { DELAYS, DISTANCES } from '../model/trigger/table.js';
import { describeRequest } from '../run/mcmc.js';
import { withoutHeldOut, type McmcData } from '../run/record.js';
import { formatCount } from '../support/format.js';
import { Comparison } from './compare.js';
import { read, readWithCare, withRoundedPlaces, type Columns } from './look.js';
import { chooseSurrogate, knotSpacing, type Decisions, type RunSettings } from './plan.js';
import { fitCheaply, partToCompare } from './trial.js';

const MOST_COMPARED = 6000;
/** The events up to which each kind of part is sampled in minutes at most. */
const MOST_EVENTS = { heavyTails: 2000, cohorts: 50_000, others: 200_000 };
/** Beside the median delay, a shorter step of the times biases nothing. */
const HARMLESS_STEP = 0.05;
/** Waves are looked for among so many equal stretches of the window. */
const STRETCHES = 5;
/** The busiest stretch of a wave has this many times the events of the quietest. */
const WAVE_RATIO = 3;
/** An outbreak begins or ends with a stretch that has less than this of an even share. */
const QUIET_SHARE = 0.1;

export async function planEvents(file: string, decisions: Decisions, columns: Columns) {
  const { given, controls } = decisions;
  const background = given.background ?? (given.covariates ? 'level' : 'learned');
  // Read so, the events suit every model that is tried.
  const wide: RunSettings = { background };
  if (columns.hasDensities && !given.model) wide.model = 'varying';
  let data = await readWithCare(file, decisions, columns, wide);
  data = await withRoundedPlaces(file, decisions, data, wide);
  const seen = withoutHeldOut(data);
  const n = seen.events.t.length;
  decisions.note(
    'data',
    `These are ${formatCount(data.events.t.length)} events with times and places.`,
  );

  const counts = countByStretch(seen);
  const isOutbreak =
    isOneOutbreak(counts) && !(given.background && BACKGROUNDS[background].followsTime);
  const ofWaves = contagionReading(seen, isOutbreak ? counts : undefined, n);
  if (isOutbreak) {
    chooseOutbreak(decisions, ofWaves);
    data = await read(file, decisions, { model: wide.model });
  } else {
    const reason = given.covariates
      ? 'The covariates describe it.'
      : 'It is learned from the events, so that busy places and seasons do not pass for contagion.';
    decisions.choose('background', { background }, reason);
  }

  let { part, description } = partToCompare(data, MOST_COMPARED, decisions.options);
  const step = findTimeStep(seen.events.t);
  // A narrow hump would sit on a multiple of the step, where the likelihood has no bound.
  const fit = (options: RunSettings) =>
    fitCheaply(part, { spreadTimes: step > 0, ...options }, controls);
  let first = await fit(decisions.options);
  const jitter = jitterIfPressed(decisions, data, part, first.values);
  if (jitter) {
    const reason =
      'Events that share an address would pull the distance to zero, so each is drawn within the gap between close addresses.';
    decisions.choose('places', { jitter }, reason);
    data = await read(file, decisions, wide);
    ({ part, description } = partToCompare(data, MOST_COMPARED, decisions.options));
    first = await fit(decisions.options);
  }

  const comparison = new Comparison(decisions, fit, first, n);
  await varyParts(comparison, decisions, part, ofWaves);
  const { delay, distance, fix = {} } = decisions.options;
  const shortest = Math.min(
    ...comparison.alternatives.filter((own) => own.is_plausible).map((own) => own.median_delay),
  );
  if (step > (delay ? 0 : HARMLESS_STEP * shortest)) {
    const reason = `They are rounded to steps of ${Number(step.toPrecision(3))} (${data.units.time}), which would distort the delay.`;
    decisions.choose('times', { spreadTimes: true }, reason);
  }
  if (delay ?? distance) chooseSurrogate(decisions, n);
  if (isOutbreak && decisions.options.jitter && !('sigma_t' in fix))
    decisions.caveats.push(SIBLINGS);

  const hasWave =
    Math.max(...counts) > WAVE_RATIO * (Math.min(...counts) + 2 * Math.sqrt(n / STRETCHES));
  const isLocal = BACKGROUNDS[decisions.options.background!].followsTime;
  const { seed } = decisions.options;
  const other = isLocal
    ? { ...ofWaves, distance: undefined, edge: undefined }
    : { background: 'learned' as const };
  const reading =
    (isOutbreak || hasWave) &&
    (await comparison.attempt('the other reading of the waves', { seed, ...other }));
  return {
    data,
    compared_on: description,
    alternatives: comparison.alternatives,
    other_reading: reading ? reading.estimates.contagion_share : undefined,
  };
}

const SIBLINGS =
  'Do not quote the delay as a serial interval, or rely on who infected whom: cases share ' +
  'addresses, and siblings who fell ill together are taken to have infected each other. To mend ' +
  'both, give the mean and the standard deviation of the serial interval. For measles, in days, ' +
  'that is --fix sigma_t=11.7,delay_sd=2.';

function countByStretch({ events: { t }, domain: { window } }: McmcData): number[] {
  const before = (k: number) =>
    k < STRETCHES
      ? countBefore(t, window[0] + (k / STRETCHES) * (window[1] - window[0]))
      : t.length;
  return Array.from({ length: STRETCHES }, (_, k) => before(k + 1) - before(k));
}

/** One wave, which rises from few events, and from or to almost none. */
function isOneOutbreak(counts: number[]): boolean {
  const even = counts.reduce((sum, count) => sum + count) / STRETCHES;
  const rises = counts.filter((count, k) => count > even && !(counts[k - 1] > even)).length;
  return (
    rises === 1 && counts[0] < even && Math.min(counts[0], counts.at(-1)!) < QUIET_SHARE * even
  );
}

/** The model in which waves are contagion. An outbreak's `counts` by stretch also bound its background. */
function contagionReading(
  { domain }: McmcData,
  counts: number[] | undefined,
  n: number,
): RunSettings {
  const duration = domain.window[1] - domain.window[0];
  const reading: RunSettings = { background: 'level', reproductionEvery: knotSpacing(duration, n) };
  if (n <= MOST_EVENTS.cohorts) reading.distance = 'two-scale';
  if (!counts) return reading;
  const quietRate = (Math.max(1, Math.min(...counts)) * STRETCHES) / duration;
  const rate = { median: Number((quietRate / 2).toPrecision(2)), logSd: 0.5 };
  return { ...reading, edge: 'correct', priors: domain.types ? undefined : { rate } };
}

function chooseOutbreak(decisions: Decisions, reading: RunSettings): void {
  const { background, reproductionEvery, distance, edge, priors } = reading;
  const { given } = decisions;
  decisions.choose(
    'background',
    { background },
    'The events form one outbreak, which a learned background would take whole.',
  );
  decisions.choose(
    'R(t)',
    { reproductionEvery },
    'Transmission changes in the course of an outbreak.',
  );
  if (distance)
    decisions.choose(
      'distance',
      { distance },
      'An outbreak spreads both close by and across the map.',
    );
  decisions.choose(
    'edge',
    { edge },
    'Some cases may fall outside the map, and R and the distance allow for them. If nobody lives there, give --edge ignore.',
  );
  if (priors && !given.fix?.rate) {
    decisions.choose(
      'background rate',
      { priors },
      'It can hardly exceed the rate of all events in the quietest fifth of the window.',
    );
  }
}

/** In the file's unit. Undefined unless the fit has sunk to the floor that repeated places set. */
function jitterIfPressed(
  decisions: Decisions,
  data: Dataset,
  part: McmcData,
  values: Record<string, number>,
) {
  if (data.coarse || !decisions.isOpen({ jitter: 0, minSigmaX: 0 })) return undefined;
  const { spacing } = findRepeats(part.events);
  if (
    !spacing ||
    (values.sigma_near ?? values.sigma_x) >
      NEAR_FLOOR ** 2 * describeRequest(part, {}).settings.minSigmaX
  )
    return undefined;
  return Number((data.projection ? spacing / KM_PER_DEGREE : spacing).toPrecision(1));
}

const KM_PER_DEGREE = 111;

async function varyParts(
  comparison: Comparison,
  decisions: Decisions,
  part: McmcData,
  ofWaves: RunSettings,
) {
  const isHeldOut = part.domain.testFrom !== undefined;
  const now = () => ({ delay: 'exponential', distance: 'gaussian', ...decisions.options }) as const;
  // With many events, the other law is well known and hardly moves.
  const held = ({ parameters }: { parameters: readonly { name: string }[] }) =>
    isHeldOut ? parameters.map(({ name }) => name) : [];
  const { heavyTails, cohorts, others } = MOST_EVENTS;
  if (part.events.density) {
    await comparison.vary('model', 'one distance for all', [
      {
        name: 'a distance that shrinks with density',
        options: { model: 'varying' },
        mostData: others,
      },
    ]);
  }
  const hump = { name: 'a gamma delay', options: { delay: 'gamma' }, mostData: cohorts } as const;
  const tail = {
    name: "Omori's heavy-tailed delay",
    options: { delay: 'omori' },
    mostData: heavyTails,
  } as const;
  // A learned background is another under Omori's delay, so only held-out events can compare them.
  const delays = isHeldOut ? [hump, tail] : [hump];
  await comparison.vary('delay', 'an exponential delay', delays, held(DISTANCES[now().distance]));
  if (!decisions.options.distance) {
    const wider =
      now().delay === 'omori'
        ? ({
            name: 'a power-law distance',
            options: { distance: 'power-law' },
            mostData: heavyTails,
          } as const)
        : ({
            name: 'a distance of two scales',
            options: { distance: 'two-scale' },
            mostData: cohorts,
          } as const);
    await comparison.vary('distance', 'a Gaussian distance', [wider], held(DELAYS[now().delay]));
  }
  if (!decisions.options.reproductionEvery) {
    const { reproductionEvery } = ofWaves;
    const changing = { name: 'one that changes', options: { reproductionEvery }, mostData: others };
    const laws = [...held(DELAYS[now().delay]), ...held(DISTANCES[now().distance])];
    await comparison.vary('R(t)', 'a constant reproduction number', [changing], laws);
  }
}
