import { loadAddon, type NativeSettings } from './addon.js';
import type { Engine, Problem } from './engine.js';

export async function openNativeEngine(
  problem: Problem,
  settings: NativeSettings,
): Promise<Engine> {
  const handle = new (loadAddon().Engine)();
  try {
    const { backend, method, precision } = settings;
    return {
      info: { backend, method, precision, hardware: await handle.open(problem, settings) },
      evaluate: (parameters, { gradient = false, reuseSums = true }) =>
        handle.evaluate(parameters, gradient, reuseSums),
      intensities: (parameters) => handle.intensities(parameters),
      setLocations: (x, y) => handle.setLocations(x, y),
      dispose: () => handle.dispose(),
    };
  } catch (error) {
    handle.dispose();
    throw error;
  }
}
