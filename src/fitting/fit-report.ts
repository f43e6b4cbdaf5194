import { InputError } from '../errors.js';
import { filterReturns, lawOf, LEAST_VOLATILITY, type Fit } from '../models/fitted.js';
import type { ModelParts } from '../models/parts.js';
import { fitModel } from './fit-model.js';
import type { SearchOptions } from './pareto-fit.js';

export interface HoldoutScores {
  readonly days: number;
  readonly logLikelihood: number;
  /** The share of days beyond the quantile of each probability, in each tail. */
  readonly hitRates: readonly {
    readonly probability: number;
    readonly long: number;
    readonly short: number;
  }[];
}

export interface FitReport {
  readonly model: string;
  readonly observations: number;
  readonly logLikelihood: number;
  readonly params: Readonly<Record<string, number>>;
  readonly holdout?: HoldoutScores;
}

const LEAST_OBSERVATIONS = 50;
const HIT_PROBABILITIES = [0.001, 0.01, 0.05, 0.1];

/** A fit for a caller who has no earlier one to keep, so that a refusal is an error. */
export function fitOrThrow(model: ModelParts, returns: Float64Array, options: SearchOptions): Fit {
  if (returns.length < LEAST_OBSERVATIONS) {
    throw new InputError(
      `a fit needs at least ${LEAST_OBSERVATIONS} returns, and there are ${returns.length}`,
    );
  }
  const result = fitModel(model, returns, options);
  if (!result.accepted) throw new InputError(`${model.name} cannot be fitted: ${result.reason}`);
  return result.fit;
}

/** Scores the days after those that were fitted, each from the ones before it. */
export function holdoutScores(model: ModelParts, fit: Fit, returns: Float64Array): HoldoutScores {
  const { residuals, volatilities } = filterReturns(model, fit, returns);
  const law = lawOf(model, fit);
  const pits: number[] = [];
  let logLikelihood = 0;
  for (let t = fit.observations; t < returns.length; t++) {
    const volatility = Math.max(volatilities[t], LEAST_VOLATILITY);
    logLikelihood += law.logDensity(residuals[t] / volatility) - Math.log(volatility);
    pits.push(law.cdf(residuals[t] / volatility));
  }
  const share = (isHit: (pit: number) => boolean): number => pits.filter(isHit).length / pits.length;
  const hitRates = HIT_PROBABILITIES.map((probability) => ({
    probability,
    long: share((pit) => pit < probability),
    short: share((pit) => pit > 1 - probability),
  }));
  return { days: pits.length, logLikelihood, hitRates };
}

export function fitReport(
  model: ModelParts,
  returns: Float64Array,
  holdoutDays: number,
  options: SearchOptions,
): FitReport {
  if (holdoutDays > 0 && holdoutDays > returns.length - LEAST_OBSERVATIONS) {
    throw new InputError(
      `a holdout of ${holdoutDays} days leaves too few of the ${returns.length} returns to fit`,
    );
  }
  const fit = fitOrThrow(model, returns.subarray(0, returns.length - holdoutDays), options);
  const { observations, logLikelihood, params } = fit;
  return {
    model: model.name,
    observations,
    logLikelihood,
    params,
    ...(holdoutDays > 0 && { holdout: holdoutScores(model, fit, returns) }),
  };
}
