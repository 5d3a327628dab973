import type { BackgroundKind } from './background.js';
import { LEARNED } from './learned.js';
import { LEVEL } from './level.js';
import { PAPER } from './paper.js';
import { POPULATION } from './population.js';

const TABLE = { paper: PAPER, level: LEVEL, population: POPULATION, learned: LEARNED };

export type BackgroundName = keyof typeof TABLE;
export const BACKGROUNDS: Record<BackgroundName, BackgroundKind> = TABLE;
/** The default comes first. */
export const BACKGROUND_NAMES = Object.keys(TABLE) as BackgroundName[];
