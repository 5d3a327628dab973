import { readFileSync } from 'node:fs';
import type { CommonSettings, Device } from './addon.js';
import { combineEngines } from './combined-engine.js';
import type { Engine, Problem } from './engine.js';
import type { Method } from './options.js';
import { openNativeEngine } from './native-engine.js';

const KERNEL_FILES: Record<Method, string[]> = {
  fast: ['terms', 'records', 'grids', 'blocks', 'totals'],
  dense: ['terms', 'dense'],
};

export function kernelSource(method: Method): string {
  const read = (name: string) =>
    readFileSync(new URL(`../../kernels/${name}.cl`, import.meta.url), 'utf8');
  return KERNEL_FILES[method].map(read).join('\n');
}

/** Each device takes a part of the problem's shard, and of the host's threads. */
export async function openOpenClEngine(
  problem: Problem,
  settings: CommonSettings,
  devices: readonly Device[],
): Promise<Engine> {
  const source = kernelSource(settings.method);
  const count = devices.length;
  const threads = Math.max(1, Math.floor(settings.threads / count));
  const outcomes = await Promise.allSettled(
    devices.map((device, index) =>
      openNativeEngine(problem, {
        ...settings,
        backend: 'opencl',
        threads,
        source,
        device: device.index,
        part: { index, count },
      }),
    ),
  );
  const engines = outcomes.flatMap((outcome) => ('value' in outcome ? [outcome.value] : []));
  const failure = outcomes.find((outcome) => outcome.status === 'rejected');
  if (failure) {
    for (const engine of engines) engine.dispose();
    throw failure.reason;
  }
  return count === 1 ? engines[0] : combineEngines(engines);
}
