/**
 * Schedulers warn of a time limit with SIGUSR1, on which Node would open its debugger. Unless
 * something else is waiting for it, such as a run with draws to save, it acts as SIGTERM does.
 */
export function stopOnWarningSignal(): void {
  process.on('SIGUSR1', () => {
    if (process.listenerCount('SIGUSR1') === 1) process.kill(process.pid, 'SIGTERM');
  });
}
