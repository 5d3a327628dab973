// The labs' epidemic without intervention, solved without the code under test.

export const UNIFORM = { family: 'uniform', width: 20 };
export const EXPONENTIAL = { family: 'exponential', mean: 10 };

/** An imported case has 2·exp(t/10) − 1 cases in its tree after t days. From day 10 on. */
export function exponentialInfections(days) {
  return 400 * (Math.exp(days / 10) - Math.exp(days / 10 - 1)) - 200;
}

/** N′(t) = background + (N(t) − N(t − 20))/10, by the trapezoid rule. */
export function uniformInfections(days) {
  const perDay = 200;
  const totals = [0];
  const delayed = (step) => totals[step - 20 * perDay] ?? 0;
  const half = 0.05 / perDay;
  for (let step = 0; step < days * perDay; step++) {
    const imported = step < 10 * perDay ? 20 / perDay : 0;
    const known = totals[step] - delayed(step) - delayed(step + 1);
    totals.push((totals[step] + imported + half * known) / (1 - half));
  }
  return totals.at(-1);
}
