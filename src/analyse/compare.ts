// Changes one part of a model at a time, and keeps a change that clearly scores better.
import { pickValues, type Values } from '../model/parameters.js';
import { messageOf } from '../support/errors.js';
import { formatCount } from '../support/format.js';
import { flagsOf, type Alternative, type Decisions, type RunSettings } from './plan.js';

export interface Trial {
  values: Values;
  /** The log-likelihood, less Schwarz's penalty. */
  fitted: number;
  /** That of the held-out data. */
  heldOut?: number;
  estimates: Omit<Alternative, 'flags' | 'gain' | 'is_plausible'>;
}

export interface Candidate {
  name: string;
  options: RunSettings;
  /** With more data than this it is too slow to sample unasked, and is only reported. */
  mostData?: number;
}

/** In the log score: odds of 20 to 1. */
const CLEAR_GAIN = 3;
const SLIGHT = { share: 0.05, events: 30 };
/** From so many data, a part that costs time must move an estimate this much, or R(t) gain this much. */
const MATTERS = { fromData: 1000, share: 0.03, logRatio: 0.2, courseGain: 15 };
/** A difference d between two close models has a variance of about 2d, so this is two of its errors. */
const CLEAR_LOSS = 8;
/** The walk of R(t) is shrunk, so it counts as a few parameters however many knots it has. */
const PARAMETERS_OF_WALK = 2;

export function schwarz(loglik: number, names: readonly string[], n: number): number {
  const count = names.length + (names.includes('sigma_r') ? PARAMETERS_OF_WALK : 0);
  return loglik - (count * Math.log(n)) / 2;
}

function gainOf(trial: Trial, over: Trial): number {
  return trial.heldOut === undefined ? trial.fitted - over.fitted : trial.heldOut - over.heldOut!;
}

export class Comparison {
  /** Each score counts from that of the first fit. */
  private readonly fits: { options: RunSettings; trial: Trial; score?: number }[];
  private chosen: Required<(typeof this.fits)[number]>;

  /** `first` is the fit under the decisions so far, and `size` the number of events or cells in all. */
  constructor(
    private readonly decisions: Decisions,
    private readonly fit: (options: RunSettings) => Promise<Trial>,
    first: Trial,
    private readonly size: number,
  ) {
    this.chosen = { options: decisions.options, trial: first, score: 0 };
    this.fits = [this.chosen];
  }

  /** Undefined, with a note of why, if the model does not suit the data or the user's flags. */
  async attempt(name: string, options: RunSettings, fit = this.fit): Promise<Trial | undefined> {
    try {
      return await fit(options);
    } catch (error) {
      this.decisions.controls.signal?.throwIfAborted();
      this.decisions.note('not compared', `The fit with ${name} failed. ${messageOf(error)}`);
      return undefined;
    }
  }

  /** `usual` names the part as it stands. The `held` parameters stay put, which shortens the search. */
  async vary(topic: string, usual: string, candidates: Candidate[], held: string[] = []) {
    const { decisions } = this;
    const { trial: best, score } = this.chosen;
    const fix = { ...pickValues(best.values, held), ...decisions.options.fix };
    const tried = [];
    for (const candidate of candidates.filter(({ options }) => decisions.isOpen(options))) {
      const options = { ...decisions.options, ...candidate.options };
      const trial = await this.attempt(candidate.name, { ...options, fix });
      if (!trial) continue;
      // Held-out data show only the last value of R(t), and the fitted ones all of its course.
      const ofCourse = candidate.options.reproductionEvery ? trial.fitted - best.fitted : -Infinity;
      const gain = Math.max(gainOf(trial, best), ofCourse);
      const fitted = { options, trial, score: score + gain };
      this.fits.push(fitted);
      tried.push({ ...candidate, gain, fitted });
    }
    if (tried.length === 0) return;
    // Without contagion a law is free to fit chance, and can gain much more.
    const share = best.estimates.contagion_share ?? 1;
    const isSlight = share < SLIGHT.share || share * this.size < SLIGHT.events;
    const needed = isSlight ? 3 * CLEAR_GAIN : CLEAR_GAIN;
    const better = tried.filter(({ gain }) => gain > needed).sort((a, b) => b.gain - a.gain);
    const winner = better.find((own) => !this.obstacleTo(own, own.fitted.trial, own.gain));
    const scores = ({ name, gain }: (typeof better)[number]) =>
      `${name} raises the log score by ${formatCount(gain)}`;
    if (winner) {
      this.chosen = winner.fitted;
      return decisions.choose(topic, winner.options, `In place of ${usual}, ${scores(winner)}.`);
    }
    const verdict = better[0]
      ? `${scores(better[0])}, but ${this.obstacleTo(better[0], better[0].fitted.trial, better[0].gain)}`
      : `${tried.map(({ name }) => name).join(' or ')} does not raise the log score by over ${needed}`;
    decisions.note(topic, `The model keeps ${usual}; ${verdict}.`);
  }

  /** Why a better model is only reported. With many data, a detail that changes nothing can score well. */
  private obstacleTo(
    { options, mostData = Infinity }: Candidate,
    { estimates }: Trial,
    gain: number,
  ) {
    if (this.size > mostData) return 'is slow to sample from so many data';
    if (this.size < MATTERS.fromData || mostData === Infinity) return undefined;
    const before = this.chosen.trial.estimates;
    const share = before.contagion_share ?? 1;
    const moves = (key: 'median_delay' | 'median_distance') =>
      share > SLIGHT.share && Math.abs(Math.log(estimates[key]! / before[key]!)) > MATTERS.logRatio;
    const matters = options.reproductionEvery
      ? gain > MATTERS.courseGain
      : Math.abs(estimates.contagion_share! - share) > MATTERS.share ||
        moves('median_delay') ||
        moves('median_distance');
    return matters ? undefined : 'hardly changes the answer';
  }

  /** Adds a model of other data, which has no score to compare and so counts as plausible. */
  async report(change: RunSettings, fit: Comparison['fit']): Promise<void> {
    const options = { ...this.decisions.options, ...change };
    const trial = await this.attempt(flagsOf(change), options, fit);
    if (trial) this.fits.push({ options, trial });
  }

  get alternatives(): Alternative[] {
    const { chosen, fits } = this;
    const names = fits.flatMap(({ options }) => Object.keys(options) as (keyof RunSettings)[]);
    const differing = names.filter((name) =>
      fits.some(({ options }) => options[name] !== chosen.options[name]),
    );
    return [chosen, ...fits.filter((own) => own !== chosen)].map(({ options, trial, score }) => {
      const gain = score === undefined ? undefined : score - chosen.score;
      const flags = flagsOf(pickValues(options, differing));
      return { flags, gain, is_plausible: (gain ?? 0) > -CLEAR_LOSS, ...trial.estimates };
    });
  }
}
