// What an analysis settles before its one real run: the options, why, and what else it tried.
import type { InputOptions } from '../data/events/input-options.js';
import type { SeriesOptions } from '../data/series/options.js';
import type { FolderOptions } from '../run/choose-folder.js';
import type { HardwareOptions } from '../run/local-executor.js';
import type { Controls } from '../run/plan.js';
import type { SamplingOptions } from '../run/settings.js';
import type { FitOptions } from '../temporal/fit/options.js';

/** Those that shape a result, as `mcmc` takes them. */
export type RunSettings = Omit<InputOptions, 'signal'> & Omit<SamplingOptions, 'ranksPerChain'>;

type SeriesSettings = Omit<SeriesOptions & FitOptions, 'signal' | 'onProgress'>;

/** Any option of `readEvents` and `runMcmc`, or for a series of `readSeries` and `fitSeries`. */
export type AnalyseOptions = (RunSettings | SeriesSettings) &
  Omit<FolderOptions, 'chainIds'> &
  HardwareOptions &
  Controls & { onStart?: (folder: string) => void };

export interface Choice {
  /** Such as `background`. */
  topic: string;
  /** As they are typed. Empty if the choice is the command's default. */
  flags: string;
  reason: string;
}

/** A cheap fit, at the mode of its posterior. */
export interface Alternative {
  /** Those in which the alternatives differ. The chosen model comes first. */
  flags: string;
  /** Its log score less the chosen model's. Absent if the two cannot be compared. */
  gain?: number;
  /** Whether it fits about as well as the chosen model, or better. */
  is_plausible: boolean;
  /** Absent for a series. */
  contagion_share?: number;
  branching_ratio: number;
  median_delay: number;
  median_distance?: number;
}

export interface Plan {
  choices: Choice[];
  command: string;
  /** Which data the alternatives were fitted to, and how they were scored. */
  compared_on: string;
  alternatives: Alternative[];
  /** Present if a common wave may be background or contagion: the share as the run does not read it. */
  other_reading?: number;
  /** What the conclusion must add. */
  caveats: string[];
}

/** The options as they grow. The user's own are never replaced. */
export class Decisions {
  readonly choices: Choice[] = [];
  readonly caveats: string[] = [];
  options: RunSettings;

  constructor(
    readonly given: RunSettings,
    readonly controls: Controls & HardwareOptions,
  ) {
    this.options = given;
  }

  /** Whether the user has left all of these options to us. */
  isOpen(options: object): boolean {
    return Object.keys(options).every((name) => !(name in this.given));
  }

  choose(topic: string, options: RunSettings, reason: string): void {
    const own = Object.entries(this.given).filter(([name]) => name in options);
    const isOverruled = own.some(([name, value]) => value !== options[name as keyof RunSettings]);
    if (isOverruled) return this.note(topic, 'You gave this.', flagsOf(Object.fromEntries(own)));
    this.options = { ...this.options, ...options };
    this.note(topic, reason, flagsOf(options));
  }

  note(topic: string, reason: string, flags = ''): void {
    this.choices.push({ topic, flags, reason });
    const title = topic[0].toUpperCase() + topic.slice(1);
    this.controls.onNotice?.(`${title}${flags && ` (${flags})`}: ${reason}`);
  }
}

/** From here, a surrogate saves most of the time that a dear law of the delay or distance takes. */
const LEAST_FOR_SURROGATE = 1000;

export function chooseSurrogate(decisions: Decisions, events: number): void {
  if (events < LEAST_FOR_SURROGATE || !decisions.isOpen({ sampler: 0 })) return;
  decisions.choose('sampler', { sampler: 'surrogate' }, 'Each likelihood of this model is dear.');
}

export function commandOf(name: 'mcmc' | 'fit', file: string, options: object): string {
  return `hawkes ${name} ${quoted(file)} ${flagsOf(options)}`;
}

/** As a user would type them in a shell. */
export function flagsOf(options: object): string {
  const flags = Object.entries(options).map(([name, value]: [string, unknown]) => {
    const flag = name === 'priors' ? 'prior' : name.replace(/[A-Z]/g, '-$&').toLowerCase();
    if (value === undefined || value === true) return value ? `--${flag}` : '';
    if (value === false) return name === 'cumulative' ? '--no-cumulative' : '';
    return `--${flag} ${quoted(textOf(value))}`;
  });
  return flags.filter(Boolean).join(' ');
}

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.join(',') || 'none';
  if (typeof value !== 'object' || value === null) return String(value);
  const { family, median, logSd, mean, sd, ...rest } = value as Record<string, string | number>;
  if (family) return `${family}:${Object.values(value).slice(1).join(',')}`;
  if (logSd) return `lognormal:${median}:${logSd}`;
  if (sd) return `normal:${mean}:${sd}`;
  return Object.entries(rest)
    .map(([name, own]) => `${name}=${textOf(own)}`)
    .join(',');
}

function quoted(word: string): string {
  return /^[\w.,:=/+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** For R(t): about eight knots, and more where the events can tell them apart. */
export function knotSpacing(duration: number, events: number): number {
  const knots = Math.min(40, Math.max(8, Math.sqrt(events) / 8));
  return Number((duration / knots).toPrecision(2));
}
