// level = omega + Σ (alphaᵢ + gammaᵢ [e₋ᵢ < 0]) |e₋ᵢ|^power + Σ betaⱼ level₋ⱼ, where level = volatility^power.
// GARCH, GJR, power GARCH and RiskMetrics are all cases of it. Before the first day, half the shocks count
// as negative.
import { zeros, type Vector } from '../../../numerics/linear-algebra.js';
import type { FilterPass } from '../../parts.js';
import type { SteppedDay } from '../../series.js';
import { copyInto, padded, type FilterStepper } from '../../stepper.js';

export interface GarchWeights {
  readonly power: 1 | 2;
  readonly omega: number;
  readonly alpha: Vector;
  /** As long as `alpha`. */
  readonly gamma: Vector;
  readonly beta: Vector;
}

export interface GarchState extends GarchWeights {
  readonly kind: 'garch';
  /** The next day's level, then what the past days add to that of each day after it. */
  readonly ahead: Vector;
}

interface GarchDerivatives {
  omega: number;
  alpha: number[];
  gamma: number[];
  beta: number[];
  presampleVariance: number;
}

function presampleLevel({ power }: GarchWeights, presampleVariance: number): number {
  return power === 2 ? presampleVariance : Math.sqrt(presampleVariance);
}

export function garchStateBefore(weights: GarchWeights, presampleVariance: number): GarchState {
  const { omega, alpha, gamma, beta } = weights;
  const level = presampleLevel(weights, presampleVariance);
  const ahead = zeros(Math.max(1, alpha.length, beta.length));
  for (let i = ahead.length - 1, sum = 0; i >= 0; i--) {
    if (i === 0) sum += omega;
    if (i < alpha.length) sum += (alpha[i] + gamma[i] / 2) * level;
    if (i < beta.length) sum += beta[i] * level;
    ahead[i] = sum;
  }
  return { kind: 'garch', ...weights, ahead };
}

export class GarchStepper implements FilterStepper<GarchState> {
  volatility = 0;
  private readonly omega: number = 0;
  private readonly squared: boolean;
  private readonly alpha: number[];
  private readonly gamma: number[];
  private readonly beta: number[];
  private readonly ahead: number[];

  constructor(private readonly start: GarchState) {
    const lags = start.ahead.length;
    this.squared = start.power === 2;
    this.omega = start.omega;
    this.alpha = padded(start.alpha, lags);
    this.gamma = padded(start.gamma, lags);
    this.beta = padded(start.beta, lags);
    this.ahead = zeros(lags + 1);
  }

  reset(): void {
    copyInto(this.ahead, this.start.ahead);
    this.readVolatility();
  }

  advance({ residual }: SteppedDay): void {
    const { alpha, gamma, beta, ahead } = this;
    const level = ahead[0];
    const size = this.squared ? residual * residual : Math.abs(residual);
    const negative = Number(residual < 0);
    ahead[0] = ahead[1] + this.omega + (alpha[0] + gamma[0] * negative) * size + beta[0] * level;
    for (let i = 1; i < alpha.length; i++)
      ahead[i] = ahead[i + 1] + (alpha[i] + gamma[i] * negative) * size + beta[i] * level;
    this.readVolatility();
  }

  saved(): GarchState {
    return { ...this.start, ahead: this.ahead.slice(0, -1) };
  }

  private readVolatility(): void {
    this.volatility = this.squared ? Math.sqrt(this.ahead[0]) : this.ahead[0];
  }
}

/** The stepper's volatilities at order (1,1), up to twice as fast. Only the likelihood uses it. */
export function runFirstOrder(
  weights: GarchWeights,
  { residuals, volatilities, presampleVariance }: FilterPass,
): void {
  const [omega, alpha, gamma, beta] = [weights.omega, weights.alpha[0], weights.gamma[0], weights.beta[0]];
  const squared = weights.power === 2;
  let level = garchStateBefore(weights, presampleVariance).ahead[0];
  for (let t = 0; t < residuals.length; t++) {
    volatilities[t] = level;
    const residual = residuals[t];
    const size = squared ? residual * residual : Math.abs(residual);
    level = omega + (alpha + gamma * Number(residual < 0)) * size + beta * level;
  }
  volatilities[residuals.length] = level;
  if (squared) for (let t = 0; t < volatilities.length; t++) volatilities[t] = Math.sqrt(volatilities[t]);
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
  const presample = presampleLevel(weights, pass.presampleVariance);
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
