// Work that writes a run folder, with its progress shown, until it ends or a signal stops it.
import { constants } from 'node:os';
import type { RunOptions } from '../run/mcmc.js';
import { isInputError } from '../support/errors.js';
import { inform } from './output.js';
import { ProgressBar } from './progress.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGUSR1'] as const;

/** Undefined if a signal stopped the run. A second signal ends the process at once. */
export async function untilStopped<T, Options extends object = RunOptions>(
  options: Options,
  work: (
    options: Options & Pick<RunOptions, 'signal' | 'onStart' | 'onProgress' | 'onNotice'>,
  ) => Promise<T>,
): Promise<T | undefined> {
  const bar = new ProgressBar();
  const stopper = new AbortController();
  const stop = (signal: NodeJS.Signals) => {
    stopListening();
    process.exitCode = 128 + constants.signals[signal];
    stopper.abort();
  };
  const stopListening = () => STOP_SIGNALS.forEach((signal) => process.off(signal, stop));
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  let folder: string | undefined;
  try {
    return await work({
      ...options,
      signal: stopper.signal,
      onStart: (name) => (folder = name),
      onProgress: ({ stage, done, total }) => bar.update(stage, done, total),
      onNotice: (text) => {
        bar.clear();
        inform(text);
      },
    });
  } catch (error) {
    bar.clear();
    if (folder && !isInputError(error)) {
      inform(`Stopped. To go on, repeat the command with --out ${folder} --resume.`);
    }
    if (stopper.signal.aborted) return undefined;
    throw error;
  } finally {
    bar.clear();
    stopListening();
  }
}
