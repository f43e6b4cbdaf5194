import type { Law, Parameter } from '../distributions/law.js';
import { mixtureLaw, type Mixture } from '../distributions/mixture.js';
import { piecewiseLaw, type PiecewiseShape } from '../distributions/piecewise.js';
import { TabulatedLaw } from '../distributions/tabulated.js';
import { clamp } from '../numerics/clamp.js';
import { meanSquare } from '../numerics/moments.js';
import type { Filtered } from './filtered.js';
import { mixed } from './mixers/mixing.js';
import { modelNamed } from './names.js';
import {
  isFamily,
  LEAST_VOLATILITY,
  type Committee,
  type Filter,
  type FilterGiven,
  type ModelParts,
} from './parts.js';
import { stepperOf } from './registry.js';
import type { ReturnSeries } from './series.js';
import { FILTER_STATE_FORMAT } from './simulation/filter-state.js';
import { stepThrough, type VolatilityState } from './stepper.js';

export type { Prediction } from './filtered.js';

/**
 * A simulated day's volatility stays within this many times the first day's, or the series' own if that is higher.
 * Filters feed on their own output, and some fits are explosive far outside the days that they have seen.
 */
const MOST_VOLATILITY_RATIO = 10;

/** The part of a fit that is settled before the likelihood is searched. */
export interface Prefit {
  readonly params: Readonly<Record<string, number>>;
  readonly observations: number;
  /** The fits of the filter's members. */
  readonly members?: readonly Fit[];
  readonly committee?: Committee;
  /** The name that `auto` chose. */
  readonly selected?: string;
}

/** All that forecasting needs of a fit, as plain data in the units of the returns. */
export interface Fit extends Prefit {
  readonly presampleVariance: number;
  readonly logLikelihood: number;
  /** A kernel tail's log densities, at the nodes of a density table. */
  readonly densityTable?: readonly number[];
  /** A tail that was read off the residuals. */
  readonly sampleShape?: PiecewiseShape;
}

function valuesOf(parameters: readonly Parameter[], fit: Fit): number[] {
  return parameters.map(({ name, reciprocal }) => (reciprocal ? 1 / fit.params[name] : fit.params[name]));
}

/** The law of a day with this mixture. Without one it is the fit's, which for a mixer is that of its normal scores. */
export function lawOf({ name, tail }: ModelParts, fit: Fit, mixture?: Mixture): Law {
  if (mixture) return mixtureLaw(mixture);
  if (isFamily(tail)) return tail.law(valuesOf(tail.parameters, fit));
  if (fit.densityTable) return new TabulatedLaw(fit.densityTable);
  if (fit.sampleShape) return piecewiseLaw(fit.sampleShape);
  throw new Error(`the fit of ${name} has no tail`);
}

function filterGiven({ members: names = [] }: Filter, fit: Prefit, series: ReturnSeries): FilterGiven {
  const { params: weights, committee, members = [] } = fit;
  const fittedDays = Math.min(fit.observations, series.returns.length);
  const memberStates = members.map((member, i) => stateBefore(modelNamed(names[i]), member, series));
  return { series, fittedDays, weights, committee, memberStates, stepperOf };
}

function stateBefore({ filter }: ModelParts, fit: Fit, series: ReturnSeries): VolatilityState {
  const params = valuesOf(filter.parameters, fit);
  return filter.stateBefore(params, fit.presampleVariance, filterGiven(filter, fit, series));
}

export function filterInputs({ filter }: ModelParts, fit: Prefit, series: ReturnSeries): Float64Array[] {
  return filter.inputs?.(filterGiven(filter, fit, series)) ?? [];
}

/**
 * Keeps a mean within twice the range that it had on the fitted days. A slope estimated on returns of 3% says
 * nothing of a 50% fall, and the rebound that it predicts could cancel the whole VaR.
 */
function meanBounds(
  returns: Float64Array,
  residuals: Float64Array,
  fittedDays: number,
): { leastMean: number; mostMean: number } {
  let [low, high] = [Infinity, -Infinity];
  for (let t = 0; t < Math.min(fittedDays, returns.length); t++) {
    const fitted = returns[t] - residuals[t];
    if (fitted < low) low = fitted;
    if (fitted > high) high = fitted;
  }
  const margin = (high - low) / 2 + Number.EPSILON;
  return { leastMean: low - margin, mostMean: high + margin };
}

/** The log-likelihood of the days from `from` up to `to`. */
export function logLikelihoodOf(
  lawOn: (day: number) => Law,
  { residuals, volatilities }: Pick<Filtered, 'residuals' | 'volatilities'>,
  from = 0,
  to = residuals.length,
): number {
  let sum = 0;
  for (let t = from; t < to; t++)
    sum = sum + lawOn(t).logDensity(residuals[t] / volatilities[t]) - Math.log(volatilities[t]);
  return sum;
}

/** Filters the returns, which begin on the fit's first day, with the recursion that was fitted. */
export function filterReturns(model: ModelParts, fit: Fit, series: ReturnSeries): Filtered {
  const first = firstStage(model, fit, series);
  return model.mixer ? mixed(model.mixer, fit, first) : first;
}

/** The same without any mixer. */
export function firstStage(named: ModelParts, fit: Fit, series: ReturnSeries): Filtered {
  const model = fit.selected === undefined ? named : modelNamed(fit.selected);
  const { returns } = series;
  const residuals = new Float64Array(returns.length);
  const mean = model.mean.run(valuesOf(model.mean.parameters, fit), returns, residuals);
  const bounds = meanBounds(returns, residuals, fit.observations);
  const stepper = model.filter.stepper(stateBefore(model, fit, series), stepperOf);
  const volatilities = stepThrough(stepper, series, residuals);
  for (let t = 0; t < volatilities.length; t++)
    if (volatilities[t] < LEAST_VOLATILITY) volatilities[t] = LEAST_VOLATILITY;
  const volatility = volatilities[returns.length];
  const mostVolatility = MOST_VOLATILITY_RATIO * Math.max(volatility, Math.sqrt(meanSquare(returns)));
  return {
    residuals,
    volatilities,
    mean: clamp(mean.ahead[0], bounds.leastMean, bounds.mostMean),
    volatility,
    state: { format: FILTER_STATE_FORMAT, mean, filter: stepper.saved(), ...bounds, mostVolatility },
  };
}
