import { formatDuration } from '../support/format.js';

const BAR_WIDTH = 24;
const MILLISECONDS_BETWEEN_DRAWS = 100;
const MILLISECONDS_BEFORE_ESTIMATE = 1000;
const CLEAR_LINE = '\r\x1b[K';

export interface Terminal {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

/** One line of progress on standard error, with the time left. Silent off a terminal. */
export class ProgressBar {
  private stage?: { label: string; startedAt: number; doneAtStart: number };
  private drawnAt = -Infinity;

  constructor(
    private readonly terminal: Terminal = process.stderr,
    private readonly now: () => number = () => performance.now(),
  ) {}

  /** A new label starts a new estimate of the time left. Without a total there is no bar. */
  update(label: string, done: number, total?: number): void {
    if (!this.terminal.isTTY || process.env.TERM === 'dumb') return;
    const now = this.now();
    if (this.stage?.label !== label) this.stage = { label, startedAt: now, doneAtStart: done };
    else if (now - this.drawnAt < MILLISECONDS_BETWEEN_DRAWS) return;
    this.drawnAt = now;

    const elapsed = now - this.stage.startedAt;
    const pace = elapsed / (done - this.stage.doneAtStart);
    let line = total ? `${label} ${bar(done / total)}` : `${label}… ${clock(elapsed)}`;
    if (total && elapsed >= MILLISECONDS_BEFORE_ESTIMATE && pace > 0 && pace < Infinity) {
      line += `, ${clock(pace * Math.max(0, total - done))} left`;
    }
    // A line that wraps cannot be erased.
    this.terminal.write(CLEAR_LINE + line.slice(0, (this.terminal.columns || 80) - 1));
  }

  /** Erases the line. Call it before printing anything else. */
  clear(): void {
    if (this.stage) this.terminal.write(CLEAR_LINE);
    this.stage = undefined;
  }
}

/** Shows the progress of some work, and erases it at the end. */
export async function withProgress<T>(work: (show: ProgressBar['update']) => T | Promise<T>) {
  const progress = new ProgressBar();
  try {
    return await work((stage, done, total) => progress.update(stage, done, total));
  } finally {
    progress.clear();
  }
}

function bar(fraction: number): string {
  const clamped = Math.min(1, Math.max(0, fraction));
  const filled = '#'.repeat(Math.floor(clamped * BAR_WIDTH));
  return `[${filled.padEnd(BAR_WIDTH, '-')}] ${Math.floor(100 * clamped)}%`;
}

function clock(milliseconds: number): string {
  const seconds = Math.ceil(milliseconds / 1000);
  return seconds < 100 ? `${seconds} s` : formatDuration(seconds);
}
