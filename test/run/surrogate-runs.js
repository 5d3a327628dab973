// The outbreak and the settings that the surrogate's tests and its study share.
import { join } from 'node:path';
import { runMcmc, simulateSpacetime } from '../../dist/index.js';
import { withWholeDays } from '../support/models.js';

export const outbreak = simulateSpacetime({ seed: 1, background: 2000, waves: 0, size: 1000 });
export const dates = withWholeDays(outbreak);

export const CUT = { spreadTimes: true, sampler: 'surrogate', draws: 600 };
export const KNOTS = { reproductionEvery: 25, sampler: 'surrogate', spreadTimes: true, draws: 200 };

const USUAL = { background: 'level', seed: 1, chains: 2, threads: 1, report: false };

export const fitsIn = (folder) => (data, name, options) =>
  runMcmc(data, { ...USUAL, out: join(folder, name), ...options });
