// Simulated catalogues of what follows a fit. Each takes a draw of the posterior.
import { isInside } from '../data/space/locate.js';
import { Random } from '../math/random.js';
import { median } from '../math/statistics.js';
import { drawPoisson } from '../math/variates.js';
import { placeDrawer, type Place } from '../model/backgrounds/draw-places.js';
import { drawWithin, shareWithin } from '../model/laws/delay.js';
import {
  baseOffspring,
  Explosion,
  lengthscaleOf,
  MOST_TRIES,
  Outbreak,
  type BranchingProcess,
  type Traits,
} from '../model/simulation/branching.js';
import { drawExcess } from '../model/simulation/magnitudes.js';
import {
  factorAt,
  greatestFactorFrom,
  levelCourse,
  type Course,
} from '../engine/integrals/course.js';
import { offspringMatrix } from '../model/trigger/mixing.js';
import { ALPHA } from '../model/trigger/productivity.js';
import { DELAYS, DISTANCES } from '../model/trigger/table.js';
import { toBoundary, zoneLocator } from '../model/zones.js';
import { dividedFrom, drawCourse, reproductionDrift } from './drift.js';
import { addImports } from './imports.js';
import { nearestPoint } from './nearest.js';
import type { MapSettings } from './options.js';
import type { OriginDraw, Origin } from './origin-types.js';

export interface Catalogue {
  /** In the order of their drawing. */
  t: number[];
  x: number[];
  y: number[];
  /** Empty without types. */
  type: number[];
  /** Less the threshold. */
  excess?: number[];
  /** If so, it passed the limit of events, and holds only a part of what was to come. */
  hasExploded: boolean;
}

export class Futures {
  private readonly drawPlace: ReturnType<typeof placeDrawer>;
  private readonly terrain: Pick<BranchingProcess, 'holds' | 'keepsAll' | 'densityAt'>;
  /** Runs in a row share a draw. */
  private prepared?: ReturnType<Futures['prepare']>;

  constructor(
    private readonly origin: Origin,
    private readonly settings: MapSettings,
  ) {
    this.drawPlace = placeDrawer(origin.background);
    this.terrain = terrainOf(origin);
  }

  /** Scenarios share a run's draw and its R(t). */
  catalogue(run: number, rho: number): Catalogue {
    const { origin, settings } = this;
    const { seed, runs, end, maxEvents } = settings;
    const draw = origin.draws[Math.floor(((run + 0.5) * origin.draws.length) / runs)];
    if (this.prepared?.draw !== draw) this.prepared = this.prepare(draw);
    const random = Random.stream(seed, 'forecast', run);
    const process: BranchingProcess = {
      values: draw.values,
      delays: this.prepared.delays,
      distance: DISTANCES[origin.choice.distance],
      end,
      course: this.reproduction(draw, rho, random),
      traits: this.traits(random),
      matrix: this.prepared.matrix,
      ...this.terrain,
    };
    const outbreak = new Outbreak(process, random, maxEvents);
    let hasExploded = false;
    try {
      this.addBackground(outbreak, draw, random);
      if (origin.imports) addImports(outbreak, origin.imports, [origin.start, end], random);
      this.addPendingOffspring(outbreak, process.course, random);
      outbreak.branch();
    } catch (error) {
      if (!(error instanceof Explosion)) throw error;
      hasExploded = true;
    }
    const { t, x, y, type, traits } = outbreak;
    return { t, x, y, type, excess: origin.magnitudes && traits.at(-1), hasExploded };
  }

  /** The offspring that the fitted events have due within the forecast, where R is 1. */
  private prepare(draw: OriginDraw) {
    const { sources, choice, start, types } = this.origin;
    const { values } = draw;
    const delays = DELAYS[choice.delay].at(values);
    const span = this.settings.end - start;
    const due = sources.ages.map((age) => shareWithin(delays, span, age));
    const matrix = types && offspringMatrix(types, values);
    const traits = Object.entries(sources.traits);
    const expected = sources.stands.map((stands, j) => {
      let log = 0;
      for (const [name, column] of traits) log += values[name] * column[j];
      const offspring = baseOffspring({ values, matrix }, sources.type?.[j]);
      return stands * (offspring * due[sources.group[j]]) * Math.exp(log);
    });
    return { draw, delays, matrix, expected };
  }

  private reproduction({ values, reproduction }: OriginDraw, rho: number, random: Random) {
    const { start, choice } = this.origin;
    const { end, halfLife, scenarioStart } = this.settings;
    let course: Course | undefined;
    if (reproduction) {
      const walk = { sigma: values.sigma_r, every: choice.reproductionEvery!, halfLife: halfLife! };
      course = drawCourse(reproductionDrift(reproduction, walk), start, end, random);
    }
    return rho === 1
      ? course
      : dividedFrom(course ?? levelCourse([start, end]), scenarioStart, rho);
  }

  /** Marks come together from one of the latest events. The b-value has its error too. */
  private traits(random: Random): Traits {
    const { marks, magnitudes } = this.origin;
    const columns = Object.values(marks);
    const drawMarks = () => {
      const event = columns.length > 0 ? random.integer(columns[0].length) : 0;
      return columns.map((column) => column[event]);
    };
    if (!magnitudes) return { names: Object.keys(marks), draw: drawMarks };
    const names = [...Object.keys(marks), ALPHA.name];
    const { threshold, law: fitted } = magnitudes;
    if (!fitted) return { names, draw: () => [...drawMarks(), magnitudes.greatest - threshold] };
    const law = {
      bValue: fitted.estimate * Math.exp((fitted.se / fitted.estimate) * random.normal()),
      least: fitted.least_magnitude,
      greatest: this.settings.maxMagnitude!,
      step: fitted.magnitude_step,
    };
    return { names, draw: () => [...drawMarks(), law.least - threshold + drawExcess(law, random)] };
  }

  private addBackground(outbreak: Outbreak, draw: OriginDraw, random: Random): void {
    const { background, start } = this.origin;
    const { end } = this.settings;
    const rates = background.rates[draw.background.index];
    const course = background.drift && drawCourse(background.drift, start, end, random);
    const bound = course ? greatestFactorFrom(course, start) : 1;
    background.parts.forEach((part, k) => {
      const length = Math.min(part.stop, end) - part.start;
      if (length <= 0) return;
      const count = drawPoisson(random, bound * draw.background.factor * rates[k] * length);
      for (let i = 0; i < count; i++) {
        const time = part.start + length * random.uniform();
        if (course && random.uniform() * bound >= factorAt(course, time)) continue;
        outbreak.add(time, ...this.seenPlace(part.shape, random), part.type);
      }
    });
  }

  /** The fit counted all of the background as seen, so a kernel that reaches outside tries again. */
  private seenPlace(shape: number, random: Random): Place {
    for (let tries = 1; ; tries++) {
      const place = this.drawPlace(shape, random);
      if (tries === MOST_TRIES || (this.terrain.holds?.(...place) ?? true)) return place;
    }
  }

  private addPendingOffspring(outbreak: Outbreak, course: Course | undefined, random: Random) {
    const { sources, start } = this.origin;
    const { draw, delays, expected } = this.prepared!;
    const bound = course ? greatestFactorFrom(course, start) : 1;
    const excesses = sources.traits[ALPHA.name];
    // One Poisson process runs through all the sources' expected offspring, laid end to end.
    for (let j = 0, ahead = 0; ;) {
      ahead += random.exponential() / bound;
      while (j < expected.length && ahead >= expected[j]) ahead -= expected[j++];
      if (j === expected.length) return;
      const [x, y] = sources.region
        ? this.drawPlace(sources.region[j], random)
        : [sources.x![j], sources.y![j]];
      const lengthscale = lengthscaleOf(draw.values, sources.density?.[j], excesses?.[j]);
      const age = sources.ages[sources.group[j]];
      const time = start + drawWithin(delays, this.settings.end - start, random, age);
      outbreak.propose({ x, y, lengthscale, index: -1, type: sources.type?.[j] }, time, bound);
    }
  }
}

function terrainOf({ regions, boundary, densities, choice }: Origin): Futures['terrain'] {
  const regionAt = regions && zoneLocator(regions);
  const holds = boundary
    ? isInside(toBoundary(boundary))
    : regionAt && ((x: number, y: number) => regionAt(x, y) >= 0);
  // Without the edge correction, xi0 counts the offspring that are seen.
  const terrain: Futures['terrain'] = { holds, keepsAll: choice.edge === 'ignore' };
  if (!densities) return terrain;
  const indexAt = densities.x ? nearestPoint(densities.x, densities.y!) : regionAt!;
  const typical = median(densities.values);
  terrain.densityAt = (x, y) => densities.values[indexAt(x, y)] ?? typical;
  return terrain;
}
