// Every command. Listing them, or suggesting one, loads none.
import type { Command } from './commander.js';

export interface Entry {
  name: string;
  alias?: string;
  description: string;
  /** The file adds the flags and the action, and imports what is slow inside that action. */
  load(): Promise<{ define(command: Command): void }>;
  commands?: Entry[];
}

const SIMULATORS: Entry[] = [
  {
    name: 'epidemic',
    description: 'simulate an epidemic in time, exactly or by days',
    load: () => import('./commands/simulate-epidemic.js'),
  },
  {
    name: 'network',
    description: 'simulate SIQRD on a changing network (default: Italy, spring 2020)',
    load: () => import('./commands/simulate-network.js'),
  },
  {
    name: 'spacetime',
    description: 'simulate an outbreak in space and time, exactly, by branching',
    load: () => import('./commands/simulate-spacetime.js'),
  },
];

export const COMMANDS: Entry[] = [
  {
    name: 'analyse',
    alias: 'analyze',
    description: 'look at a file, choose a model, fit it and conclude; start here',
    load: () => import('./commands/analyse.js'),
  },
  {
    name: 'bench',
    description: "time the likelihood on this machine's CPU and OpenCL devices",
    load: () => import('./commands/bench.js'),
  },
  {
    name: 'build-mpi',
    description: "build the MPI addon against this site's MPI",
    load: () => import('./commands/build-mpi.js'),
  },
  {
    name: 'calibrate',
    description: 'fit the rates of `simulate network` to one wave of a case series',
    load: () => import('./commands/calibrate.js'),
  },
  {
    name: 'devices',
    description: 'list the CPU and the OpenCL devices that can compute the likelihood',
    load: () => import('./commands/devices.js'),
  },
  {
    name: 'fit',
    description: 'fit a Hawkes process in time to event times or case counts',
    load: () => import('./commands/fit.js'),
  },
  {
    name: 'forecast',
    description: 'forecast a case series, or map what follows a run; compare scenarios',
    load: () => import('./commands/forecast.js'),
  },
  {
    name: 'intervene',
    description: 'find the cheapest intervention under a cap on deaths',
    load: () => import('./commands/intervene.js'),
  },
  {
    name: 'loglik',
    description: 'compute one spatiotemporal log-likelihood',
    load: () => import('./commands/loglik.js'),
  },
  {
    name: 'mcmc',
    description: 'sample the posterior of the spatiotemporal model',
    load: () => import('./commands/mcmc.js'),
  },
  {
    name: 'nowcast',
    description: 'estimate what the latest counts will be once their late reports are in',
    load: () => import('./commands/nowcast.js'),
  },
  {
    name: 'report',
    description: "combine a run folder's chains, finished or not, into a summary and a report",
    load: () => import('./commands/report.js'),
  },
  {
    name: 'simulate',
    description: 'simulate events, an epidemic or a network',
    load: () => import('./commands/simulate.js'),
    commands: SIMULATORS,
  },
  {
    name: 'validate',
    description: 'check each fast path against its exact twin, on this machine',
    load: () => import('./commands/validate.js'),
  },
];
