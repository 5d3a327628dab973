import type { Command } from '../commander.js';
import { addExamples } from '../flags.js';

export function define(command: Command): void {
  addExamples(command, 'hawkes simulate spacetime --seed 1 --out events.csv');
}
