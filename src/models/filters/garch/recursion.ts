// level = omega + Σ (alphaᵢ + gammaᵢ [e₋ᵢ < 0]) |e₋ᵢ|^power + Σ betaⱼ level₋ⱼ, where level = volatility^power.
// GARCH, GJR, power GARCH and RiskMetrics are all cases of it. Before the first day, half the shocks count
// as negative.
import type { Vector } from '../../../numerics/linear-algebra.js';
import type { GarchState } from '../../simulation/filter-state.js';
import type { FilterPass } from '../../parts.js';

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

function presampleLevel({ power }: GarchWeights, { presampleVariance }: FilterPass): number {
  return power === 2 ? presampleVariance : Math.sqrt(presampleVariance);
}

/** What the days at least `leastLag` back add to day t's level. The oldest comes first, as it does in the stepper. */
function fromPast(
  weights: GarchWeights,
  pass: FilterPass,
  levels: Float64Array,
  t: number,
  leastLag: number,
): number {
  const { power, alpha, gamma, beta } = weights;
  let sum = 0;
  for (let lag = Math.max(alpha.length, beta.length); lag >= leastLag; lag--) {
    const level = t < lag ? presampleLevel(weights, pass) : levels[t - lag];
    if (lag <= alpha.length && t < lag) sum += (alpha[lag - 1] + gamma[lag - 1] / 2) * level;
    else if (lag <= alpha.length) {
      const residual = pass.residuals[t - lag];
      const size = power === 2 ? residual * residual : Math.abs(residual);
      sum += (alpha[lag - 1] + gamma[lag - 1] * Number(residual < 0)) * size;
    }
    if (lag <= beta.length) sum += beta[lag - 1] * level;
  }
  return sum;
}

function writeLevels(weights: GarchWeights, pass: FilterPass, levels: Float64Array): void {
  const { power, omega, alpha, gamma, beta } = weights;
  const { residuals } = pass;
  const [weight, leverage, memory] = [alpha[0], gamma[0], beta.length > 0 ? beta[0] : 0];
  const hasMoreLags = alpha.length > 1 || beta.length > 1;
  const presample = presampleLevel(weights, pass);
  let level =
    fromPast(weights, pass, levels, 0, 2) + omega + (weight + leverage / 2) * presample + memory * presample;
  for (let t = 0; t < residuals.length; t++) {
    levels[t] = level;
    const residual = residuals[t];
    const size = power === 2 ? residual * residual : Math.abs(residual);
    const older = hasMoreLags ? fromPast(weights, pass, levels, t + 1, 2) : 0;
    level = older + omega + (weight + leverage * Number(residual < 0)) * size + memory * level;
  }
  levels[residuals.length] = level;
}

export function runGarch(weights: GarchWeights, pass: FilterPass): void {
  const { volatilities } = pass;
  writeLevels(weights, pass, volatilities);
  if (weights.power === 2)
    for (let t = 0; t < volatilities.length; t++) volatilities[t] = Math.sqrt(volatilities[t]);
}

export function launchGarch(weights: GarchWeights, pass: FilterPass): GarchState {
  const days = pass.residuals.length;
  // Squaring the volatilities would not give back the levels' last digits.
  const levels = new Float64Array(days + 1);
  writeLevels(weights, pass, levels);
  const ahead = [levels[days]];
  for (let step = 1; step < Math.max(weights.alpha.length, weights.beta.length); step++)
    ahead.push(fromPast(weights, pass, levels, days + step, step + 1));
  return { kind: 'garch', ...weights, ahead };
}

/** Adds to `byResidual`, and overwrites `byVolatility` with the derivatives by each day's level. */
export function backpropagateGarch(
  weights: GarchWeights,
  pass: FilterPass,
  byVolatility: Float64Array,
  byResidual: Float64Array,
): GarchDerivatives {
  const { power, alpha, gamma, beta } = weights;
  const { residuals, volatilities } = pass;
  const days = residuals.length;
  const squared = power === 2;
  const presample = presampleLevel(weights, pass);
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
