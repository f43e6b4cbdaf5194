import { InputError } from '../errors.js';
import type { Side } from '../evaluation/record.js';
import { fitOrThrow } from '../fitting/fit-report.js';
import { shown } from '../market/fields.js';
import { filterReturns, lawOf, type Fit } from '../models/fitted.js';
import type { ModelParts } from '../models/parts.js';
import { modelNamed } from '../models/registry.js';
import type { EngineSettings } from '../settings/definitions.js';
import { settingsFromOptions } from '../settings/load.js';

export interface Model {
  readonly name: string;
}

export type FitOptions = Partial<
  Pick<EngineSettings, 'seed' | 'paretoGenerations' | 'paretoBudget' | 'paperGenerations'>
>;

/** The distribution of one day's log return. */
export interface ReturnForecast {
  readonly mean: number;
  readonly volatility: number;
  logDensity(logReturn: number): number;
  cdf(logReturn: number): number;
  quantile(probability: number): number;
  /** These two are positive for a loss. The side is long unless given. */
  var(level: number, side?: Side): number;
  es(level: number, side?: Side): number;
}

export interface FittedModel {
  readonly model: string;
  readonly observations: number;
  readonly logLikelihood: number;
  readonly params: Readonly<Record<string, number>>;
  /** For the day after the fitted returns and any that have come since. */
  forecast(laterReturns?: ArrayLike<number>): ReturnForecast;
}

function checkedReturns(returns: ArrayLike<number>): number[] {
  const values = Array.from(returns);
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0)
    throw new InputError(`the return at index ${bad}, ${shown(values[bad])}, is not a finite number`);
  return values;
}

function checkedProbability(probability: number): number {
  if (probability > 0 && probability < 1) return probability;
  throw new InputError(`${probability} is not a probability between 0 and 1`);
}

function isLong(side: Side): boolean {
  if (side !== 'long' && side !== 'short')
    throw new InputError(`the side ${shown(side)} is neither long nor short`);
  return side === 'long';
}

function forecastAfter(model: ModelParts, fitted: Fit, returns: Float64Array): ReturnForecast {
  const { mean, volatility } = filterReturns(model, fitted, returns);
  const law = lawOf(model, fitted);
  const quantile = (probability: number): number =>
    mean + volatility * law.quantile(checkedProbability(probability));
  return {
    mean,
    volatility,
    logDensity: (logReturn) => law.logDensity((logReturn - mean) / volatility) - Math.log(volatility),
    cdf: (logReturn) => law.cdf((logReturn - mean) / volatility),
    quantile,
    var: (level, side = 'long') =>
      isLong(side) ? -quantile(1 - checkedProbability(level)) : quantile(level),
    es(level, side = 'long') {
      const tail = 1 - checkedProbability(level);
      return isLong(side)
        ? -mean - volatility * law.lowerTailMean(tail)
        : mean + volatility * law.upperTailMean(tail);
    },
  };
}

/** The model named `[MEAN+]FILTER[(p,q)][:TAIL][:FIT]`. Throws an `InputError` that says what is wrong with a name. */
export function buildModel(name: string): Model {
  return { name: modelNamed(name).name };
}

/** Fits a model, in this thread, to daily log returns as fractions, oldest first. */
export function fit(
  model: Model | string,
  returns: ArrayLike<number>,
  options: FitOptions = {},
): FittedModel {
  const parts = modelNamed(typeof model === 'string' ? model : model.name);
  const values = checkedReturns(returns);
  const fitted = fitOrThrow(parts, Float64Array.from(values), settingsFromOptions(options));
  return {
    model: parts.name,
    observations: fitted.observations,
    logLikelihood: fitted.logLikelihood,
    params: { ...fitted.params },
    forecast: (laterReturns = []) =>
      forecastAfter(parts, fitted, Float64Array.from([...values, ...checkedReturns(laterReturns)])),
  };
}
