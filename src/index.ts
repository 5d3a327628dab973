// All that the package exports. Whatever is added here must keep working in every later release.
export { InputError } from './support/errors.js';

export type { Dataset } from './data/events/dataset.js';
export type { Domain, Events } from './data/events/events.js';
export type { InputOptions } from './data/events/input-options.js';
export { readEvents } from './data/events/read-events.js';
export type { SeriesOptions } from './data/series/options.js';
export { readEachSeries, type SeriesOfFile } from './data/series/read-each-series.js';
export { readSeries } from './data/series/read-series.js';
export type { Series } from './data/series/series.js';

export { createLikelihood } from './model/create-likelihood.js';
export { listDevices, type Device } from './engine/devices.js';
export type { EngineInfo, EngineOptions } from './engine/options.js';
export type {
  EvaluateOptions,
  Evaluation,
  Intensities,
  Likelihood,
  LikelihoodOptions,
} from './model/likelihood.js';

export {
  calibrateNetwork,
  type CalibrationOptions,
  type CalibrationResult,
} from './network/calibrate/calibrate.js';
export type { ContactList } from './network/contact-list.js';
export { temporalGillespie, type JumpProcess } from './network/gillespie.js';
export { readContacts, type ContactOptions } from './network/read-contacts.js';
export { readScenario } from './network/scenario-file.js';
export type { Scenario, ScenarioInput } from './network/scenario.js';
export { simulateNetwork, type NetworkOptions, type NetworkResult } from './network/simulate.js';

export { analyse, type Analysis } from './analyse/analyse.js';
export type { AnalyseOptions } from './analyse/plan.js';
export { runMcmc, type McmcOptions } from './analysis.js';
export type { McmcData } from './run/record.js';
export type { Estimate, McmcSummary } from './findings/summary-types.js';
export type { CountSummary } from './counts/findings/summary.js';
export type { CountMleSummary } from './counts/findings/mle.js';
export type { MleSummary } from './findings/mle.js';

export type { ModelName as Model, SpacetimeParameters } from './model/parameters.js';
export {
  simulateSpacetime,
  type SpacetimeSimulation,
  type SpacetimeSimulationOptions,
} from './model/simulate.js';

export { forecastRun, type MapForecast } from './forecast/forecast.js';
export type { MapForecastOptions } from './forecast/options.js';

export type { SeriesInput } from './temporal/fit/check-series.js';
export { fitSeries } from './temporal/fit/fit.js';
export type { FitOptions } from './temporal/fit/options.js';
export type { SeriesFit } from './temporal/fit/result.js';
export {
  forecastSeries,
  type Forecast,
  type ForecastOptions,
} from './temporal/forecast/forecast.js';
export {
  intervene,
  type InterveneOptions,
  type InterveneResult,
} from './temporal/intervene/intervene.js';
export { fitEachSeries, type JointFit, type JointFitOptions } from './temporal/joint/fit.js';
export {
  forecastEachSeries,
  type JointForecast,
  type JointForecastOptions,
} from './temporal/joint/forecast.js';
export type { Intervention } from './temporal/interventions.js';
export { nowcastSeries, type Nowcast, type NowcastOptions } from './temporal/nowcast/nowcast.js';
export type { KernelSpec } from './temporal/kernels.js';
export {
  epidemicEventTimes,
  simulateEpidemic,
  type EpidemicOptions,
  type EpidemicResult,
} from './temporal/simulate.js';

export { validate, type ValidateOptions, type Validation } from './validation/validate.js';
