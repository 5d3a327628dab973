// A chain on disk: its draws in Stan's CSV format, and a checkpoint from which it goes on.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { csvLine, writeAtomically } from '../support/files.js';
import type { ChainState } from '../inference/chain.js';
import { midpoints } from '../math/statistics.js';
import type { Values } from '../model/parameters.js';
import type { DrawRow, SegmentResult } from './run-segment.js';
import { chainFile, checkpointFile, damaged, FILES, readStored, writeStored } from './folder.js';
import type { Plan } from './plan.js';
import type { Settings } from './settings.js';

interface Checkpoint {
  state: ChainState;
  /** Of the lines of the draws so far. */
  sha256: string;
}

const LEAST_MILLISECONDS_BETWEEN_SAVES = 2000;
/** Saving rewrites the whole file, so long chains and slow disks are saved less often. */
const WORK_PER_SAVE = 200;

export class StoredChain {
  readonly rows: DrawRow[] = [];
  private text = '';
  private savedIterations: number;
  private saveDueAt = 0;

  /** A chain with no draws yet. */
  constructor(
    private readonly folder: string,
    readonly plan: Plan,
    public state: ChainState,
  ) {
    this.savedIterations = state.iterations;
  }

  /** Undefined if the chain has no checkpoint. */
  static load(folder: string, plan: Plan, id: number): StoredChain | undefined {
    const checkpoint = readStored<Checkpoint>(folder, checkpointFile(id));
    if (!checkpoint) return undefined;
    const { state, sha256 } = checkpoint;
    const path = join(folder, chainFile(id));
    if (!existsSync(path)) throw damaged(path, 'it is missing');
    const lines = readFileSync(path, 'utf8').split('\n');
    // The file is written first, so it may run ahead of the checkpoint but never behind.
    const count = Math.max(0, state.iterations - plan.chains.warmup);
    const kept = lines.filter((line) => !line.startsWith('#')).slice(1, 1 + count);
    const chain = new StoredChain(folder, plan, state);
    chain.add({ state, rows: kept.map((line) => line.split(',').map(Number)) });
    if (chain.digest() !== sha256) throw damaged(path, 'it has changed since it was written');
    return chain;
  }

  get warmup(): number {
    return this.plan.chains.warmup;
  }

  add({ state, rows }: SegmentResult): void {
    this.state = state;
    for (const row of rows) this.rows.push(row);
    this.text += rows.map(csvLine).join('');
  }

  saveIfDue(): void {
    if (performance.now() >= this.saveDueAt) this.save();
  }

  save(): void {
    const { folder, state } = this;
    if (state.iterations === this.savedIterations) return;
    const startedAt = performance.now();
    writeAtomically(join(folder, chainFile(state.id)), this.header() + this.text);
    const checkpoint: Checkpoint = { state, sha256: this.digest() };
    writeStored(folder, checkpointFile(state.id), checkpoint);
    this.savedIterations = state.iterations;
    const pause = WORK_PER_SAVE * (performance.now() - startedAt);
    this.saveDueAt = startedAt + Math.max(LEAST_MILLISECONDS_BETWEEN_SAVES, pause);
  }

  lines(): string[] {
    return this.text.split('\n');
  }

  private digest(): string {
    return createHash('sha256').update(this.text).digest('hex');
  }

  /** Readers of Stan's files look for NUTS's columns unless the algorithm has another name. */
  private header(): string {
    const comments = {
      model: 'hawkes',
      method: 'sample',
      num_samples: this.rows.length,
      num_warmup: this.warmup,
      save_warmup: 0,
      thin: 1,
      algorithm: 'metropolis',
      id: this.state.id,
      seed: this.plan.chains.seed,
      metric: 'unit_e',
    };
    const lines = Object.entries(comments).map(([name, value]) => `# ${name} = ${value}\n`);
    return lines.join('') + csvLine(this.plan.columns);
  }
}

/** Whether every chain of a run has all its draws. It reads only the checkpoints. */
export function areAllFinished(folder: string, plan: Plan, { chains, draws }: Settings): boolean {
  for (let id = 1; id <= chains; id++) {
    const iterations = readStored<Checkpoint>(folder, checkpointFile(id))?.state.iterations ?? 0;
    if (iterations < plan.chains.warmup + draws) return false;
  }
  return true;
}

/** Diagnostics, and R's posterior, need chains of one length. */
export function commonLength(chains: readonly StoredChain[]): number {
  return Math.min(...chains.map(({ rows }) => rows.length));
}

export function columnOf(
  chains: readonly StoredChain[],
  name: string,
  draws = commonLength(chains),
): Float64Array[] {
  const index = chains[0].plan.columns.indexOf(name);
  return chains.map(({ rows }) => new Float64Array(draws).map((_, i) => rows[i][index]));
}

/** The value of every parameter at one draw, counting through the chains at their common length. */
export function drawAt(chains: readonly StoredChain[], index: number): Values {
  const length = commonLength(chains);
  const { plan, rows } = chains[Math.floor(index / length)];
  const values = { ...plan.coordinates.held };
  for (const { name } of plan.coordinates.free) {
    values[name] = rows[index % length][plan.columns.indexOf(name)];
  }
  return values;
}

/** The indices, for `drawAt`, of at most so many evenly spaced draws. */
export function spacedIndices(chains: readonly StoredChain[], most: number): number[] {
  const draws = commonLength(chains) * chains.length;
  return midpoints(Math.min(draws, most)).map((position) => Math.floor(position * draws));
}

/** Writes draws.csv. R's posterior wants the chains numbered from 1 without gaps. */
export function writeDraws(folder: string, chains: readonly StoredChain[]): void {
  const draws = commonLength(chains);
  function* lines() {
    yield csvLine([...chains[0].plan.columns, '.chain', '.iteration', '.draw']);
    for (const [k, chain] of chains.entries()) {
      const own = chain.lines();
      for (let i = 0; i < draws; i++) yield `${own[i]},${k + 1},${i + 1},${k * draws + i + 1}\n`;
    }
  }
  writeAtomically(join(folder, FILES.draws), lines());
}
