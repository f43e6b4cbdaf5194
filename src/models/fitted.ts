import type { Law, LawFamily, Parameter } from '../distributions/law.js';
import { tabulatedFamily } from '../distributions/tabulated.js';
import type { FilterPass, ModelParts } from './parts.js';

/** Keeps a flat series' figures, and their logarithms, finite. */
export const LEAST_VOLATILITY = 1e-8;

/** All that forecasting needs of a fit, as plain data in the units of the returns. */
export interface Fit {
  readonly params: Readonly<Record<string, number>>;
  readonly presampleVariance: number;
  readonly logLikelihood: number;
  readonly observations: number;
  /** A kernel tail's log densities, at the nodes of a density table. */
  readonly densityTable?: readonly number[];
}

/** Tomorrow's return is mean + volatility × a draw from the fit's law. */
export interface Prediction {
  readonly mean: number;
  readonly volatility: number;
}

function valuesOf(parameters: readonly Parameter[], fit: Fit): number[] {
  return parameters.map(({ name, reciprocal }) => (reciprocal ? 1 / fit.params[name] : fit.params[name]));
}

export function lawOf(model: ModelParts, fit: Fit): Law {
  const family: LawFamily = model.tail === 'kernel' ? tabulatedFamily(fit.densityTable ?? []) : model.tail;
  return family.law(valuesOf(family.parameters, fit));
}

/**
 * Keeps a mean within twice the range that it had on the fitted days. A slope estimated on returns of 3% says
 * nothing of a 50% fall, and the rebound that it predicts could cancel the whole VaR.
 */
function withinExperience(
  mean: number,
  returns: Float64Array,
  residuals: Float64Array,
  fittedDays: number,
): number {
  let [low, high] = [Infinity, -Infinity];
  for (let t = 0; t < Math.min(fittedDays, returns.length); t++) {
    const fitted = returns[t] - residuals[t];
    if (fitted < low) low = fitted;
    if (fitted > high) high = fitted;
  }
  const margin = (high - low) / 2 + Number.EPSILON;
  return Math.min(high + margin, Math.max(low - margin, mean));
}

/** Filters the returns, which begin on the fit's first day, with the recursion that was fitted. */
export function filterReturns(model: ModelParts, fit: Fit, returns: Float64Array): FilterPass & Prediction {
  const pass = {
    residuals: new Float64Array(returns.length),
    volatilities: new Float64Array(returns.length + 1),
    presampleVariance: fit.presampleVariance,
  };
  const expected = model.mean.run(valuesOf(model.mean.parameters, fit), returns, pass.residuals);
  const mean = withinExperience(expected, returns, pass.residuals, fit.observations);
  model.filter.run(valuesOf(model.filter.parameters, fit), pass);
  return { ...pass, mean, volatility: Math.max(pass.volatilities[returns.length], LEAST_VOLATILITY) };
}
