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
  private level = 0;
  /** Most models have one lag, so the first has fields of its own, which are faster than arrays. */
  private readonly omega: number = 0;
  private readonly alpha: number = 0;
  private readonly gamma: number = 0;
  private readonly beta: number = 0;
  private readonly squared: boolean;
  private readonly older: Record<'alpha' | 'gamma' | 'beta' | 'ahead', number[]> | undefined;

  constructor(private readonly start: GarchState) {
    this.squared = start.power === 2;
    this.omega = start.omega;
    [this.alpha = 0] = start.alpha;
    [this.gamma = 0] = start.gamma;
    [this.beta = 0] = start.beta;
    const lags = start.ahead.length;
    const [alpha, gamma, beta] = [start.alpha, start.gamma, start.beta].map((each) => padded(each, lags));
    this.older = lags > 1 ? { alpha, gamma, beta, ahead: zeros(lags + 1) } : undefined;
  }

  reset(): void {
    if (this.older !== undefined) copyInto(this.older.ahead, this.start.ahead);
    this.level = this.start.ahead[0];
    this.volatility = this.volatilityAt(this.level);
  }

  advance({ residual }: SteppedDay): void {
    this.level = this.levelAfter(this.level, residual);
    this.volatility = this.volatilityAt(this.level);
  }

  /** All days at once, for the likelihood. With the level in a local it takes half the time. */
  run({ residuals, volatilities }: FilterPass): void {
    this.reset();
    volatilities[0] = this.volatility;
    for (let t = 0, { level } = this; t < residuals.length; t++) {
      level = this.levelAfter(level, residuals[t]);
      volatilities[t + 1] = this.volatilityAt(level);
    }
  }

  private volatilityAt(level: number): number {
    return this.squared ? Math.sqrt(level) : level;
  }

  /** Also moves the older lags on by a day. */
  private levelAfter(level: number, residual: number): number {
    const { older, squared } = this;
    const size = squared ? residual * residual : Math.abs(residual);
    const negative = Number(residual < 0);
    let fromOlder = 0;
    if (older !== undefined) {
      const { alpha, gamma, beta, ahead } = older;
      fromOlder = ahead[1];
      for (let i = 1; i < alpha.length; i++)
        ahead[i] = ahead[i + 1] + (alpha[i] + gamma[i] * negative) * size + beta[i] * level;
    }
    return fromOlder + this.omega + (this.alpha + this.gamma * negative) * size + this.beta * level;
  }

  saved(): GarchState {
    return { ...this.start, ahead: [this.level, ...(this.older?.ahead.slice(1, -1) ?? [])] };
  }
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
