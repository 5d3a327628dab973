// The search along one family of interventions for the cheapest that keeps to the cap.
import type { EnsembleOptions } from '../../ensemble/run-ensemble.js';
import { quantileOfSorted, mean, sortedCopy } from '../../math/statistics.js';
import type { Epidemic } from '../epidemic.js';
import { expectedRun, totalsOf, type Totals } from '../expected.js';
import type { CheckedIntervention } from '../interventions.js';
import { DEFAULT_MAX_EVENTS } from '../names.js';
import { runEpidemics } from '../runs.js';
import { renewalGrid, type StepGrid } from '../steps/grids.js';
import { unlessOverflow, type EpidemicRun } from '../steps/run-steps.js';
import type { PolicyFamily } from './families.js';
import { findFallingRoot } from './root.js';

export interface Goal {
  maxDeaths: number;
  /** Absent when the cap is on the mean. */
  probability?: number;
}

export interface SimulationRuns extends EnsembleOptions {
  runs: number;
  seed: number;
}

/** The cost and deaths of one member of a family, by the renewal equation. */
export interface FrontierPoint {
  cost: number;
  deaths: number;
  /** Of a constant intervention. */
  rho?: number;
  /** Of the feedback rule. */
  delta?: number;
}

export interface Cheapest {
  /** As `simulateEpidemic` takes it. */
  intervention: CheckedIntervention;
  /** What the renewal equation alone would choose. Under feedback it understates the deaths. */
  meanField: FrontierPoint;
}

// Relative distances below the cap at which a search stops.
const EXPECTED_TOLERANCE = 1e-5;
const SIMULATED_TOLERANCE = 2e-3;
const FRONTIER_TOLERANCE = 0.05;
const FRONTIER_POINTS = 21;
/** The frontier spans from this many times fewer deaths than the cap to this many times more. */
const FRONTIER_SPAN = 4;
// Beyond this many times the cap, runs could overflow, and the mean settles the matter.
const HOPELESS_EXCESS = 1e20;

export class PolicySearch {
  private readonly grid: StepGrid;

  constructor(
    readonly epidemic: Epidemic,
    readonly goal: Goal,
    private readonly ensemble: SimulationRuns,
  ) {
    this.grid = renewalGrid(epidemic);
  }

  expected(intervention: CheckedIntervention): Totals {
    const epidemic = { ...this.epidemic, intervention };
    const totals = unlessOverflow(() => totalsOf(expectedRun(epidemic, this.grid), epidemic));
    return totals ?? { infections: Infinity, deaths: Infinity, cost: NaN };
  }

  /** Runs with one label share their random numbers. */
  simulate(intervention: CheckedIntervention, label: string): Promise<EpidemicRun[]> {
    const epidemic = { ...this.epidemic, intervention };
    const simulation = { epidemic, method: 'daily', maxEvents: DEFAULT_MAX_EVENTS } as const;
    return runEpidemics(simulation, { ...this.ensemble, label });
  }

  /** What the cap applies to: the mean or a quantile of the deaths. */
  async cappedDeaths(intervention: CheckedIntervention): Promise<number> {
    const { maxDeaths, probability } = this.goal;
    const { deaths } = this.expected(intervention);
    if (!this.needsRuns(intervention) || deaths > HOPELESS_EXCESS * maxDeaths) return deaths;
    const runs = await this.simulate(intervention, 'search');
    const drawn = sortedCopy(runs.map((run) => totalsOf(run, this.epidemic).deaths));
    return probability === undefined ? mean(drawn) : quantileOfSorted(drawn, probability);
  }

  /** Undefined if no member of the family keeps to the cap. */
  async cheapest(family: PolicyFamily): Promise<Cheapest | undefined> {
    const start = await this.effortFor(family, this.goal.maxDeaths, EXPECTED_TOLERANCE);
    const byRenewal = family.at(start);
    // A schedule depends slightly on the one before, so each is kept just as it was judged.
    const tried = new Map<number, CheckedIntervention>();
    const excessAt = async (effort: number) => {
      this.ensemble.signal?.throwIfAborted();
      const intervention = family.at(effort);
      tried.set(effort, intervention);
      return Math.log((await this.cappedDeaths(intervention)) / this.goal.maxDeaths);
    };
    const tolerance = this.needsRuns(byRenewal) ? SIMULATED_TOLERANCE : EXPECTED_TOLERANCE;
    const effort = await findFallingRoot(excessAt, { ...family, start, tolerance });
    const intervention = effort === undefined ? undefined : tried.get(effort);
    return intervention && { intervention, meanField: this.pointOf(byRenewal) };
  }

  /** Cost against deaths around the cap, by rising cost. No policy gets below `fewestDeaths`. */
  async frontier(family: PolicyFamily, fewestDeaths: number): Promise<FrontierPoint[]> {
    const avoidable = Math.max(this.goal.maxDeaths - fewestDeaths, fewestDeaths / FRONTIER_SPAN);
    const effortAt = (factor: number) =>
      this.effortFor(family, fewestDeaths + factor * avoidable, FRONTIER_TOLERANCE);
    const [least, most] = [await effortAt(FRONTIER_SPAN), await effortAt(1 / FRONTIER_SPAN)];
    return Array.from({ length: most > least ? FRONTIER_POINTS : 1 }, (_, i) =>
      this.pointOf(family.at(least + ((most - least) * i) / (FRONTIER_POINTS - 1))),
    );
  }

  pointOf(intervention: CheckedIntervention): FrontierPoint {
    const { cost, deaths } = this.expected(intervention);
    return { cost, deaths, ...settingOf(intervention) };
  }

  /** The feedback rule is not linear, so the renewal equation only approximates its mean. */
  private needsRuns({ kind }: CheckedIntervention): boolean {
    return this.goal.probability !== undefined || kind === 'feedback';
  }

  /** By the renewal equation alone. */
  private async effortFor(
    family: PolicyFamily,
    deaths: number,
    tolerance: number,
  ): Promise<number> {
    const excessAt = (effort: number) => Math.log(this.expected(family.at(effort)).deaths / deaths);
    const effort = await findFallingRoot(excessAt, { ...family, start: family.guess, tolerance });
    return effort ?? family.range[1];
  }
}

/** The one number that sets a constant or a feedback intervention. */
function settingOf(intervention: CheckedIntervention): { rho?: number; delta?: number } {
  if (intervention.kind === 'constant') return { rho: intervention.rho };
  return intervention.kind === 'feedback' ? { delta: intervention.delta } : {};
}
