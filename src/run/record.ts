// run.json: what was asked, of which data. A resumed run must match it.
import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { Dataset } from '../data/events/dataset.js';
import type { Links } from '../data/regions/links.js';
import { InputError } from '../support/errors.js';
import { sum } from '../math/vectors.js';
import { trainingPart } from '../model/held-out.js';
import { parametersOf, termsOf } from '../model/parameter-table.js';
import { findTimeStep } from '../model/rounded-times.js';
import { findTargets, historyOf } from '../model/strata.js';
import { VERSION } from '../support/version.js';
import { FILES, publishStored, readStored, writeStored } from './folder.js';
import { SAMPLING_OPTION_NAMES } from './option-names.js';
import type { DataFacts, SamplingOptions, Settings } from './settings.js';

/** Events and their domain, with as much else of a `Dataset` as is known. */
export type McmcData = Pick<Dataset, 'events' | 'domain'> & Partial<Dataset>;

export interface RunRecord {
  /** The release of hawkes-mcmc that began the run. Any later one may go on with it. */
  version: string;
  seed: number;
  settings: Settings;
  units: Dataset['units'];
  input: Pick<McmcData, 'hash' | 'timeOrigin' | 'period' | 'projection' | 'kmPerUnit'> &
    Omit<Dataset['domain'], 'boundary' | 'covariates'> &
    Pick<DataFacts, 'repeats' | 'isCoarse'> & {
      n: number;
      /** Present if some are not scored, since they come before `fitFrom`, are imported or are held out. */
      nFitted?: number;
      nImported?: number;
      /** The step to which the times are rounded, or 0. Format 1 does not have it. */
      timeStep?: number;
      /** Of the events as the model sees them, which the input's flags also shape. */
      eventsHash: string;
      /** Present if counts are modelled directly. A period's length and a region's side are typical ones. */
      grid?: {
        regions: number;
        periods: number;
        cells: number;
        period: number;
        side: number;
        links?: Links['kind'];
      };
      notes: string[];
      warnings: string[];
    };
}

/** The part of the data that a fit may see. */
export function withoutHeldOut(data: McmcData): McmcData {
  const training = trainingPart(data);
  const { length } = training.events.t;
  const { rows, regions } = data;
  return {
    ...data,
    ...training,
    rows: rows?.subarray(0, length),
    regions: regions && { ...regions, ofEvent: regions.ofEvent.subarray(0, length) },
  };
}

export function describeRun(data: McmcData, facts: DataFacts, settings: Settings): RunRecord {
  const { hash, timeOrigin, period, projection, kmPerUnit, notes = [], warnings = [] } = data;
  const { area, window, meanDensity, minMagnitude, fitFrom, testFrom } = data.domain;
  const training = trainingPart(data);
  const { t } = training.events;
  const nFitted = (findTargets(training.events, historyOf(training)) ?? t).length;
  return {
    version: VERSION,
    seed: settings.seed,
    settings,
    units: data.units ?? { time: 'time units', space: 'space units' },
    input: {
      n: data.events.t.length,
      nFitted: nFitted < data.events.t.length ? nFitted : undefined,
      nImported: data.events.imported && sum(data.events.imported),
      types: data.domain.types,
      hash,
      eventsHash: hashOfEvents(data),
      area,
      window,
      meanDensity,
      minMagnitude,
      fitFrom,
      testFrom,
      timeOrigin,
      period,
      projection,
      kmPerUnit,
      timeStep: findTimeStep(t),
      isCoarse: facts.isCoarse,
      repeats: facts.repeats,
      notes,
      warnings,
    },
  };
}

export function writeRecord(folder: string, record: RunRecord): void {
  writeStored(folder, FILES.run, inSnakeCase(record));
}

/** Writes the record unless another process has, and returns the one that stands. */
export function publishRecord(folder: string, record: RunRecord): RunRecord {
  return fromStored(publishStored(folder, FILES.run, inSnakeCase(record)));
}

/** Undefined if the folder holds no run. */
export function readRecord(folder: string): RunRecord | undefined {
  const stored = readStored<object>(folder, FILES.run);
  return stored && fromStored(stored);
}

function inSnakeCase(record: RunRecord): object {
  const toSnake = (key: string) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  return renameKeys(record, toSnake) as object;
}

function fromStored(stored: object): RunRecord {
  const toCamel = (key: string) => key.replace(/_(.)/g, (part) => part[1].toUpperCase());
  const record = renameKeys(stored, toCamel) as RunRecord;
  // Format 1 knew only the paper's background, and took times as they were.
  record.settings.background ??= 'paper';
  record.settings.spreadTimes ??= false;
  // Format 2 knew only the paper's trigger.
  record.settings.delay ??= 'exponential';
  record.settings.distance ??= 'gaussian';
  record.settings.edge ??= 'ignore';
  return record;
}

/** On resuming, an option that is left out keeps its earlier value. */
export function inheritOptions(options: SamplingOptions, earlier?: RunRecord): SamplingOptions {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return { ...earlier?.settings, ...Object.fromEntries(given) };
}

/** Format 1 never spread a list's dates over their week or month, and its runs must resume so. */
export function readAsPlainList({ input }: RunRecord): boolean {
  const isFormat1 = input.timeStep === undefined;
  return isFormat1 && !input.notes.some((note) => note.startsWith("Each row's events"));
}

/** This comes first, since the earlier priors make no sense without their columns. */
export function checkSameColumns(folder: string, { settings }: RunRecord, data: McmcData): void {
  if (settings.counts) return;
  const now = parametersOf(settings, termsOf(data.events, data.domain)).map(({ name }) => name);
  const lost = Object.keys(settings.priors).filter((name) => !now.includes(name));
  if (lost.length === 0) return;
  throw new InputError(
    `Cannot resume ${folder}: it has ${lost.join(', ')}. Repeat --marks, --types, --covariates and ` +
      '--magnitude as they were, or start a new run with --out.',
  );
}

export function checkSameRun(folder: string, earlier: RunRecord, now: RunRecord): void {
  const refuse = (change: string, remedy: string) =>
    new InputError(`Cannot resume ${folder}: ${change}. ${remedy}, or start a new run with --out.`);
  for (const name of SAMPLING_OPTION_NAMES) {
    const [was, is] = [earlier.settings[name], now.settings[name]];
    if (isDeepStrictEqual(was, is)) continue;
    const show = (value: unknown) => JSON.stringify(value) ?? 'unset';
    const change = name === 'priors' ? 'differ' : `was ${show(was)} and is now ${show(is)}`;
    const spelt = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    throw refuse(`${spelt} ${change}`, 'Give the same settings');
  }
  if (earlier.input.hash !== now.input.hash) {
    throw refuse('the input has changed', 'Give the same files');
  }
  if (earlier.input.eventsHash !== now.input.eventsHash) {
    throw refuse('the events, area or window have changed', 'Give the same flags for the input');
  }
}

export function hashOfEvents({ events, domain, coarse, counts, regionShapes }: McmcData): string {
  const hash = createHash('sha256').update(JSON.stringify([domain.area, domain.window]));
  if (domain.meanDensity !== undefined) hash.update(String(domain.meanDensity));
  const { minMagnitude, fitFrom, testFrom, covariates, boundary = [] } = domain;
  const limits = [minMagnitude, fitFrom, testFrom];
  if (limits.some((limit) => limit !== undefined)) hash.update(JSON.stringify(limits));
  const { t, x, y, density, magnitude, marks, covariateRow, imported, type } = events;
  const tables = [
    coarse,
    marks,
    covariates,
    covariates?.columns,
    counts,
    counts?.covariates,
  ].flatMap((table) => Object.values<unknown>({ ...table }));
  for (const part of [
    t,
    x,
    y,
    density,
    magnitude,
    covariateRow,
    imported,
    type,
    ...tables,
    ...boundary,
  ]) {
    if (part instanceof Float64Array || part instanceof Uint32Array) hash.update(part);
  }
  if (counts) hash.update(JSON.stringify(regionShapes?.map(({ key, area }) => [key, area])));
  return hash.digest('hex');
}

/** The keys of these are names of parameters, which are the same in JSON and in TypeScript. */
const KEYED_BY_PARAMETER = ['priors', 'init', 'fix'];

function renameKeys(value: unknown, rename: (key: string) => string, parent = ''): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const entries = Object.entries(value).map(([key, inner]) => [
    KEYED_BY_PARAMETER.includes(parent) ? key : rename(key),
    renameKeys(inner, rename, key),
  ]);
  return Object.fromEntries(entries);
}
