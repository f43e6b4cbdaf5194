// level = omega + Σ (alphaᵢ + gammaᵢ [e₋ᵢ < 0]) |e₋ᵢ|^power + Σ betaⱼ level₋ⱼ, where level = volatility^power.
// GARCH, GJR, power GARCH and RiskMetrics are all cases of it. Before the first day, half the shocks count
// as negative.
import type { Vector } from '../numerics/linear-algebra.js';
import type { GarchLaunch } from './forward/launch.js';
import type { FilterPass } from './parts.js';

export interface GarchWeights {
  readonly power: 1 | 2;
  readonly omega: number;
  readonly alpha: Vector;
  /** As long as `alpha`. */
  readonly gamma: Vector;
  readonly beta: Vector;
}

export interface GarchDerivatives {
  omega: number;
  alpha: number[];
  gamma: number[];
  beta: number[];
  presampleVariance: number;
}

export function runGarch({ power, omega, alpha, gamma, beta }: GarchWeights, pass: FilterPass): void {
  const { residuals, volatilities: levels } = pass;
  const days = residuals.length;
  const squared = power === 2;
  const presample = squared ? pass.presampleVariance : Math.sqrt(pass.presampleVariance);

  levels.fill(omega);
  for (let lag = 1; lag <= alpha.length; lag++) {
    const [weight, leverage] = [alpha[lag - 1], gamma[lag - 1]];
    for (let t = 0; t < lag && t <= days; t++) levels[t] += (weight + leverage / 2) * presample;
    for (let t = lag; t <= days; t++) {
      const residual = residuals[t - lag];
      levels[t] +=
        (weight + leverage * Number(residual < 0)) * (squared ? residual * residual : Math.abs(residual));
    }
  }

  const firstBeta = beta.length > 0 ? beta[0] : 0;
  for (let t = 0, level = presample; t <= days; t++) {
    level = levels[t] + firstBeta * level;
    for (let lag = 2; lag <= beta.length; lag++)
      level += beta[lag - 1] * (t < lag ? presample : levels[t - lag]);
    levels[t] = level;
  }
  if (squared) for (let t = 0; t <= days; t++) levels[t] = Math.sqrt(levels[t]);
}

export function launchGarch(weights: GarchWeights, pass: FilterPass): GarchLaunch {
  const { power, alpha, gamma, beta } = weights;
  const { residuals, volatilities } = pass;
  const days = residuals.length;
  const presample = pass.presampleVariance ** (power / 2);
  const ahead = new Array<number>(Math.max(alpha.length, beta.length)).fill(0);
  ahead[0] = volatilities[days] ** power;
  for (let step = 1; step < ahead.length; step++) {
    for (let i = step, t = days - 1; i < ahead.length; i++, t--) {
      const [negative, size, level] =
        t < 0
          ? [0.5, presample, presample]
          : [Number(residuals[t] < 0), Math.abs(residuals[t]) ** power, volatilities[t] ** power];
      if (i < alpha.length) ahead[step] += (alpha[i] + gamma[i] * negative) * size;
      if (i < beta.length) ahead[step] += beta[i] * level;
    }
  }
  return { kind: 'garch', ...weights, ahead };
}

/** Adds to `byResidual`, and overwrites `byVolatility` with the derivatives by each day's level. */
export function backpropagateGarch(
  { power, alpha, gamma, beta }: GarchWeights,
  pass: FilterPass,
  byVolatility: Float64Array,
  byResidual: Float64Array,
): GarchDerivatives {
  const { residuals, volatilities } = pass;
  const days = residuals.length;
  const squared = power === 2;
  const presample = squared ? pass.presampleVariance : Math.sqrt(pass.presampleVariance);
  const byLevel = byVolatility;
  const by: GarchDerivatives = { omega: 0, alpha: [], gamma: [], beta: [], presampleVariance: 0 };

  const firstBeta = beta.length > 0 ? beta[0] : 0;
  let byOmega = 0;
  for (let t = days - 1, carried = 0; t >= 0; t--) {
    carried = (squared ? byVolatility[t] / (2 * volatilities[t]) : byVolatility[t]) + firstBeta * carried;
    for (let lag = 2; lag <= beta.length && t + lag < days; lag++)
      carried += beta[lag - 1] * byLevel[t + lag];
    byLevel[t] = carried;
    byOmega += carried;
  }
  by.omega = byOmega;

  let byPresample = 0;
  let byEarlyLevels = 0;
  for (let lag = 1; lag <= Math.max(alpha.length, beta.length); lag++) {
    byEarlyLevels += lag <= days ? byLevel[lag - 1] : 0;
    if (lag <= alpha.length) {
      const [weight, leverage] = [alpha[lag - 1], gamma[lag - 1]];
      let byWeight = byEarlyLevels * presample;
      let byLeverage = byWeight / 2;
      for (let t = lag; t < days; t++) {
        const residual = residuals[t - lag];
        const negative = Number(residual < 0);
        const half = byLevel[t] * (squared ? residual : 1 - 2 * negative);
        byWeight += half * residual;
        byLeverage += half * residual * negative;
        byResidual[t - lag] += power * half * (weight + leverage * negative);
      }
      by.alpha.push(byWeight);
      by.gamma.push(byLeverage);
      byPresample += byEarlyLevels * (weight + leverage / 2);
    }
    if (lag <= beta.length) {
      let byWeight = byEarlyLevels * presample;
      for (let t = lag; t < days; t++) {
        const volatility = volatilities[t - lag];
        byWeight += byLevel[t] * (squared ? volatility * volatility : volatility);
      }
      by.beta.push(byWeight);
      byPresample += byEarlyLevels * beta[lag - 1];
    }
  }
  by.presampleVariance = squared ? byPresample : byPresample / (2 * presample);
  return by;
}
