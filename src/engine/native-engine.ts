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
      massError: 8 * Number.EPSILON,
      score: (query) => handle.score(query),
      setEvents: (events) => handle.setEvents(events),
      setLocations: (x, y) => handle.setLocations(x, y),
      dispose: () => handle.dispose(),
    };
  } catch (error) {
    handle.dispose();
    throw error;
  }
}
