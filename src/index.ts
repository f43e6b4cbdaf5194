// The whole public API. What is exported here stays in every later release.
export type { BacktestResult } from './evaluation/assess.js';
export type {
  BarEvent,
  BreachEvent,
  EngineEvent,
  ForecastEvent,
  OutcomeEvent,
  RefitEvent,
  RejectedEvent,
  RemovedEvent,
  RenamedEvent,
  RestatedEvent,
  WithdrawnEvent,
} from './engine/events.js';
export { InputError } from './errors.js';
export { christoffersen } from './evaluation/christoffersen.js';
export type { Comparison } from './evaluation/comparison.js';
export type { Side } from './evaluation/record.js';
export type { TestResult } from './evaluation/result.js';
export {
  compare,
  evaluate,
  type Evaluation,
  type EvaluationOptions,
  type RiskForecasts,
} from './library/evaluation.js';
export type { DailyBar, Input } from './library/inputs.js';
export { buildModel, fit, type FittedModel, type Model, type ReturnForecast } from './library/model.js';
export { fitMultivariateGarch, type MultivariateGarch } from './library/multivariate.js';
export { backtest, riskEvents, type EngineOptions } from './library/streams.js';
