import type { BackgroundName } from '../../data/events/input-options.js';
import type { BackgroundKind } from './background.js';
import { LEARNED } from './learned.js';
import { LEVEL } from './level.js';
import { PAPER } from './paper.js';
import { POPULATION } from './population.js';

export { BACKGROUND_NAMES, type BackgroundName } from '../../data/events/input-options.js';

export const BACKGROUNDS: Record<BackgroundName, BackgroundKind> = {
  paper: PAPER,
  level: LEVEL,
  population: POPULATION,
  learned: LEARNED,
};
