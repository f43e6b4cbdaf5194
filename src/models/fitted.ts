import type { Law, Parameter } from '../distributions/law.js';
import { mixtureLaw, type Mixture } from '../distributions/mixture.js';
import { piecewiseLaw, type PiecewiseShape } from '../distributions/piecewise.js';
import { TabulatedLaw } from '../distributions/tabulated.js';
import type { Committee } from './simulation/filter-state.js';
import { mixed } from './mixers/mixing.js';
import { modelNamed } from './names.js';
import {
  isFamily,
  LEAST_VOLATILITY,
  type Filter,
  type FilterGiven,
  type FilterPass,
  type ModelParts,
} from './parts.js';
import type { ReturnSeries } from './series.js';

/** The part of a fit that is settled before the likelihood is searched. */
export interface Groundwork {
  readonly params: Readonly<Record<string, number>>;
  readonly observations: number;
  /** The fits of the filter's members. */
  readonly members?: readonly Fit[];
  readonly committee?: Committee;
  /** The name that `auto` chose. */
  readonly selected?: string;
}

/** All that forecasting needs of a fit, as plain data in the units of the returns. */
export interface Fit extends Groundwork {
  readonly presampleVariance: number;
  readonly logLikelihood: number;
  /** A kernel tail's log densities, at the nodes of a density table. */
  readonly densityTable?: readonly number[];
  /** A tail that was read off the residuals. */
  readonly sampleShape?: PiecewiseShape;
}

/** Tomorrow's return is mean + volatility × a draw from its law. */
export interface Prediction {
  readonly mean: number;
  readonly volatility: number;
  /** The day's own law, if the model has a mixer. */
  readonly mixture?: Mixture;
}

/** A series' days, and the forecast after them. */
export interface Filtered extends FilterPass, Prediction {
  /** One for each volatility, if the model has a mixer. */
  readonly mixtures?: readonly Mixture[];
}

export function valuesOf(parameters: readonly Parameter[], fit: Fit): number[] {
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

/** The model that `auto` chose, or else the one named. */
export function selectedModel(named: ModelParts, fit: Fit): ModelParts {
  return fit.selected === undefined ? named : modelNamed(fit.selected);
}

/** Applies a function to each member of the filter, with its fit. */
export function mapMembers<Result>(
  { members: names = [] }: Filter,
  { members = [] }: Groundwork,
  each: (model: ModelParts, fit: Fit) => Result,
): Result[] {
  return members.map((member, i) => each(modelNamed(names[i]), member));
}

export function filterGiven(
  filter: Filter,
  fit: Groundwork,
  series: ReturnSeries,
  memberPaths = mapMembers(filter, fit, (model, member) => filterReturns(model, member, series).volatilities),
): FilterGiven {
  const fittedDays = Math.min(fit.observations, series.returns.length);
  return { series, fittedDays, weights: fit.params, committee: fit.committee, memberPaths };
}

export function filterInputs({ filter }: ModelParts, fit: Groundwork, series: ReturnSeries): Float64Array[] {
  return filter.inputs?.(filterGiven(filter, fit, series)) ?? [];
}

/**
 * Keeps a mean within twice the range that it had on the fitted days. A slope estimated on returns of 3% says
 * nothing of a 50% fall, and the rebound that it predicts could cancel the whole VaR.
 */
export function meanBounds(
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

/** Filters the returns, which begin on the fit's first day, with the recursion that was fitted. */
export function filterReturns(named: ModelParts, fit: Fit, series: ReturnSeries): Filtered {
  const model = selectedModel(named, fit);
  const pass = filterWith(model, fit, filterGiven(model.filter, fit, series));
  return model.mixer ? mixed(model.mixer, fit, pass) : pass;
}

/** The same without any mixer, for the model that was selected, once its members have been filtered. */
export function filterWith(model: ModelParts, fit: Fit, given: FilterGiven): Filtered {
  const { returns } = given.series;
  const pass = {
    residuals: new Float64Array(returns.length),
    volatilities: new Float64Array(returns.length + 1),
    presampleVariance: fit.presampleVariance,
    inputs: model.filter.inputs?.(given) ?? [],
  };
  const expected = model.mean.run(valuesOf(model.mean.parameters, fit), returns, pass.residuals);
  const { leastMean, mostMean } = meanBounds(returns, pass.residuals, fit.observations);
  const mean = Math.min(mostMean, Math.max(leastMean, expected));
  model.filter.run(valuesOf(model.filter.parameters, fit), pass);
  const volatility = Math.max(pass.volatilities[returns.length], LEAST_VOLATILITY);
  return Object.assign(pass, { mean, volatility });
}
