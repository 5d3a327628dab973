// Shapes of problem that are crowded enough for the fast method's grids.
export const CROWDS = {
  'one lengthscale': {},
  'several levels': { densityDecades: 3 },
  'whole days and repeated places': { timeStep: 1, spaceStep: 1, densityDecades: 0.3 },
  'far from zero, with outliers': { origin: 1.7e9, outliers: 20 },
  'a faint background': { densityDecades: 1, parameters: { mu0: 1e-30, sigma_x: 0.1 } },
  'many short delays': { clusters: 1, timeStep: 1, parameters: { mu0: 1e-3, sigma_t: 0.2 } },
};

/** As cases for `probe`. */
export const crowdsWith = (options) =>
  Object.values(CROWDS).map((shape) => ({ shape: { n: 2500, ...shape }, options }));
