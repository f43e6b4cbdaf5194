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

/** Filters the returns, which begin on the fit's first day, with the recursion that was fitted. */
export function filterReturns(model: ModelParts, fit: Fit, returns: Float64Array): FilterPass & Prediction {
  const pass = {
    residuals: new Float64Array(returns.length),
    volatilities: new Float64Array(returns.length + 1),
    presampleVariance: fit.presampleVariance,
  };
  const mean = model.mean.run(valuesOf(model.mean.parameters, fit), returns, pass.residuals);
  model.filter.run(valuesOf(model.filter.parameters, fit), pass);
  return { ...pass, mean, volatility: Math.max(pass.volatilities[returns.length], LEAST_VOLATILITY) };
}
