// The exact distribution of a tiny epidemic, by integrating its master equation. It shares no code
// with the simulator. A state has a letter for each person: S, Q, R, D, or for an infected person
// the number of stages of incubation left. Nobody leaves quarantine alive.

const STEPS_PER_DAY = 64;
const isInfected = (letter) => /\d/.test(letter);

function movesOf(state, person, disease, force) {
  const letter = state[person];
  if (letter === 'S') return [[disease.incubation_shape, force]];
  if (letter === 'Q') return [['D', disease.quarantined_death_rate]];
  if (!isInfected(letter)) return [];
  const stageRate = disease.incubation_shape / disease.incubation_days;
  return [
    ['R', disease.recovery_rate],
    ['D', disease.infected_death_rate],
    letter === '0' ? ['Q', disease.quarantine_rate] : [letter - 1, stageRate],
  ];
}

function derivative(probabilities, disease, links) {
  const change = new Map();
  const add = (state, flow) => change.set(state, (change.get(state) ?? 0) + flow);
  for (const [state, probability] of probabilities) {
    for (let person = 0; person < state.length; person++) {
      const force = links
        .filter(
          ({ a, b }) =>
            (a === person && isInfected(state[b])) || (b === person && isInfected(state[a])),
        )
        .reduce((sum, { weight }) => sum + weight * disease.transmission_rate, 0);
      for (const [letter, rate] of movesOf(state, person, disease, force)) {
        add(state, -rate * probability);
        add(state.slice(0, person) + letter + state.slice(person + 1), rate * probability);
      }
    }
  }
  return change;
}

/** `linksAt(time)` gives `{ a, b, weight }` for each link, and changes only between steps. */
export function solveMasterEquation(start, disease, linksAt, days) {
  const probabilities = new Map([[start, 1]]);
  for (let step = 0; step < days * STEPS_PER_DAY; step++) {
    const links = linksAt((step + 0.5) / STEPS_PER_DAY);
    // The first terms of the matrix exponential's series.
    let term = probabilities;
    for (let order = 1; order <= 4; order++) {
      term = derivative(term, disease, links);
      for (const [state, value] of term) {
        term.set(state, value / (order * STEPS_PER_DAY));
        probabilities.set(state, (probabilities.get(state) ?? 0) + term.get(state));
      }
    }
  }
  const visible = new Map();
  for (const [state, probability] of probabilities) {
    const key = state.replace(/\d/g, 'I');
    visible.set(key, (visible.get(key) ?? 0) + probability);
  }
  return visible;
}
