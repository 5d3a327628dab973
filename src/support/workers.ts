import type { Piscina } from 'piscina';

/** Ends the pool's threads at once, whatever they are doing. */
export function destroyPool<Task, Result>(pool: Piscina<Task, Result>): Promise<void> {
  // A result that was already on its way would be raised as an unexpected message.
  pool.on('error', () => {});
  return pool.destroy();
}
