// The choices for events with magnitudes.
import { countBefore, reorderEvents } from '../data/events/events.js';
import { pickCoarse } from '../data/space/coarse-areas.js';
import { estimateBValue } from '../findings/magnitudes.js';
import { findSignsOfBlindness } from '../findings/missed-aftershocks.js';
import { checkModelOptions } from '../model/choice.js';
import { Model } from '../model/model.js';
import { findTimeStep } from '../model/rounded-times.js';
import { withoutHeldOut, type McmcData } from '../run/record.js';
import { formatCount } from '../support/format.js';
import { Comparison } from './compare.js';
import { asTyped, read, readWithCare, withRoundedPlaces, type Columns } from './look.js';
import { chooseSurrogate, type Decisions, type RunSettings } from './plan.js';
import { fitCheaply, partToCompare } from './trial.js';

const MOST_COMPARED = 1500;
/** So many are sampled in about a minute, and leave the share's interval a few points wide. */
const MOST_SAMPLED = 5000;
const LEAST_EVENTS = 100;
/** A b-value below the first shows a mixture of networks, and one above the second that it is gone. */
const B_VALUE = { mixed: 0.5, usual: 0.8 };
/** The share of the window that only triggers, if it holds at most twice that share of many events. */
const HISTORY = { share: 0.1, fromEvents: 1000 };
/** Times that are rounded to a minute or less lose hardly any aftershocks. */
const HARMLESS_STEP_IN_DAYS = 1e-3;
const HIGHER_BY = 0.5;

export async function planEarthquakes(file: string, decisions: Decisions, columns: Columns) {
  const { given, controls } = decisions;
  decisions.choose(
    'data',
    { model: 'etas' },
    'The events have magnitudes, so they are taken for earthquakes.',
  );
  const background = given.covariates ? 'level' : 'learned';
  decisions.choose(
    'background',
    { background },
    'Faults that are always active must not pass for aftershocks.',
  );
  let data = await readWithCare(file, decisions, columns, {});
  chooseThreshold(decisions, withoutHeldOut(data));
  data = await withRoundedPlaces(file, decisions, await read(file, decisions));

  const { events, domain } = withoutHeldOut(data);
  const { t } = events;
  const [start, end] = domain.window;
  const from = start + HISTORY.share * (end - start);
  if (t.length >= HISTORY.fromEvents && countBefore(t, from) < 2 * HISTORY.share * t.length) {
    const fitFrom = data.timeOrigin ? asTyped(data, from, Math.ceil) : Number(from.toPrecision(6));
    decisions.choose(
      'window',
      { fitFrom },
      'The first tenth only triggers, since its own sources are unseen.',
    );
    data = await read(file, decisions);
  }
  const ties = t.filter((time, i) => time === t[i - 1]).length;
  const step = findTimeStep(t);
  const model = await Model.build({ events, domain }, checkModelOptions({ model: 'etas' }), {
    engine: {},
  });
  if (step > HARMLESS_STEP_IN_DAYS && ties > t.length / 100 && !given.missedAftershocks) {
    decisions.choose(
      'times',
      { spreadTimes: true },
      `They are rounded, and ${formatCount(ties)} are tied.`,
    );
  } else if (!given.spreadTimes && findSignsOfBlindness(model)) {
    decisions.choose(
      'detection',
      { missedAftershocks: true },
      'Small events are scarce just after large shocks.',
    );
  }
  chooseSurrogate(decisions, t.length);

  const least = Math.max(
    domain.minMagnitude!,
    events.magnitude!.toSorted().at(-MOST_COMPARED) ?? -Infinity,
  );
  const fitOf = (part: McmcData) => (options: RunSettings) => fitCheaply(part, options, controls);
  const { part, description } = partToCompare(above(data, least), Infinity, decisions.options);
  const fit = fitOf(part);
  const comparison = new Comparison(decisions, fit, await fit(decisions.options), t.length);
  const minMagnitude = Number((least + HIGHER_BY).toFixed(2));
  const higher = above(part, minMagnitude);
  if (higher.events.t.length >= LEAST_EVENTS)
    await comparison.report({ minMagnitude }, fitOf(higher));
  return {
    data,
    compared_on: description.replace('events', `events from magnitude ${least} up`),
    alternatives: comparison.alternatives,
  };
}

function chooseThreshold(decisions: Decisions, data: McmcData): void {
  const { threshold, reason } = findThreshold(data);
  const complete = magnitudesFrom(data, threshold).sort();
  const raised = nextTenth(complete.at(-MOST_SAMPLED - 1) ?? Infinity);
  const left = magnitudesFrom(data, raised).length;
  if (left < LEAST_EVENTS || !decisions.isOpen({ minMagnitude: raised }))
    return decisions.choose('threshold', { minMagnitude: threshold }, reason);
  decisions.choose(
    'threshold',
    { minMagnitude: raised },
    `It leaves ${formatCount(left)} events, since more are slow to sample. ` +
      `--min-magnitude ${threshold} takes all ${formatCount(complete.length)} from which the catalogue looks complete.`,
  );
  decisions.caveats.push(
    `Earthquakes below magnitude ${raised} are left out, also as sources, so a lower threshold may give a higher share.`,
  );
}

function magnitudesFrom({ events }: McmcData, least: number): Float64Array {
  return events.magnitude!.filter((magnitude) => magnitude > least - 1e-6);
}

function nextTenth(magnitude: number): number {
  return Math.floor(10 * magnitude + 1.001) / 10;
}

/** Raises the threshold until the catalogue looks complete, as far as enough events remain. */
function findThreshold(data: McmcData) {
  const { events, domain } = data;
  const from = (least: number) => magnitudesFrom(data, least);
  let threshold = domain.minMagnitude!;
  let isMixed = false;
  for (;;) {
    const law = estimateBValue(from(threshold), threshold);
    if (!law) return { threshold, reason: 'The magnitudes are all the same.' };
    const b = law.incomplete?.b_value ?? law.estimate;
    isMixed ||= b < B_VALUE.mixed;
    const kept = `${formatCount(from(threshold).length)} of ${formatCount(events.t.length)} events`;
    const found = `the b-value is ${law.estimate.toFixed(2)}, for ${kept}.`;
    // A mixture has no one magnitude of completeness to jump to.
    const next = (!isMixed && law.incomplete?.completeness) || nextTenth(threshold);
    if (!law.incomplete && !(isMixed && b < B_VALUE.usual)) {
      return { threshold, reason: `The catalogue looks complete from here: ${found}` };
    }
    if (from(next).length < LEAST_EVENTS) {
      return {
        threshold,
        reason: `The catalogue may be incomplete, but few events are larger: ${found}`,
      };
    }
    threshold = next;
  }
}

function above({ events, domain, coarse }: McmcData, minMagnitude: number): McmcData {
  const kept = Uint32Array.from(events.t.keys()).filter(
    (i) => events.magnitude![i] >= minMagnitude,
  );
  return {
    events: reorderEvents(events, kept),
    coarse: coarse && pickCoarse(coarse, kept),
    domain: { ...domain, minMagnitude },
  };
}
