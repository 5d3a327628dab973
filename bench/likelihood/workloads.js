// The benchmark's events: US cases if HAWKES_REAL_DATA names their folder, else simulated ones.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { MOST_SIMULATED, simulatedWorkload } from '../../dist/benchmark/workloads.js';
import { reorderEvents } from '../../dist/data/events/events.js';
import { readEvents } from '../../dist/data/events/read-events.js';
import { Random } from '../../dist/math/random.js';

export const MILLION = 1_000_000;
const FOLDER = process.env.HAWKES_REAL_DATA;
const CONTIGUOUS_STATES = [-125, 24, -66, 50];

export const DATA_NAME = FOLDER ? 'US COVID-19 cases' : 'simulated outbreaks';

const dataFile = (name) => join(FOLDER, 'data', name);
const cases = new Map();

/** Weekly counts by county, drawn to days and places. */
export function drawCases(n, model) {
  return readEvents(dataFile('us-county-weekly.csv.gz'), {
    regions: 'us-counties',
    regionTable: dataFile('us-counties.csv'),
    bbox: CONTIGUOUS_STATES,
    projection: 'none',
    sample: n,
    seed: 1,
    model,
  });
}

async function readCases(n) {
  if (n > MILLION) return (await drawCases(n, 'varying')).events;
  if (n === MILLION) {
    const options = { projection: 'none', model: 'varying' };
    return (await readEvents(dataFile('us-1m.csv.gz'), options)).events;
  }
  const step = MILLION / n;
  const random = Random.stream(1, 'thinning');
  const kept = Uint32Array.from({ length: n }, (_, i) => i * step + random.integer(step));
  return reorderEvents(await casesOf(MILLION), kept);
}

function casesOf(n) {
  if (!cases.has(n)) cases.set(n, readCases(n));
  return cases.get(n);
}

/** At the maximum of the million cases' likelihood. */
export async function workloadOf(n, model) {
  if (!FOLDER) return simulatedWorkload(Math.min(n, MOST_SIMULATED), model, 1);
  const { loglik: answers } = JSON.parse(readFileSync(join(FOLDER, 'reference.json'), 'utf8'));
  const { params, area, window } = answers.find((answer) => answer.model === model);
  const events = await casesOf(n);
  const domain = {
    area,
    window: [Math.min(window[0], events.t[0]), Math.max(window[1], events.t.at(-1))],
  };
  return { events, domain, model, parameters: params };
}

export const hasRealData = Boolean(FOLDER);
