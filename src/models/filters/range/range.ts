// σ ← omega + alpha a + gammaDown [e < 0] |e| + gammaUp [e > 0] |e| + beta σ + phi q, with q ← 0.98 q + 0.02 a,
// where a is the day's Garman-Klass volatility with the opening jump.
import type { Vector } from '../../../numerics/linear-algebra.js';
import { mean, meanSquare } from '../../../numerics/moments.js';
import type { Filter, FilterGiven } from '../../parts.js';
import { dayVolatility, type SteppedDay } from '../../series.js';
import type { FilterStepper } from '../../stepper.js';

const SLOW_DECAY = 0.98;
const SLOW_START_DAYS = 20;

type Weights = Readonly<Record<'omega' | 'alpha' | 'gammaDown' | 'gammaUp' | 'beta' | 'phi', number>>;

interface RangeState extends Weights {
  readonly kind: 'range';
  /** Brings a day's range to the size of the returns. */
  readonly rangeFactor: number;
  readonly slowRange: number;
  readonly volatility: number;
}

function weightsOf([omega, alpha, gammaDown, gammaUp, beta, phi]: Vector): Weights {
  return { omega, alpha, gammaDown, gammaUp, beta, phi };
}

function nextSlowRange(slow: number, daily: number): number {
  return SLOW_DECAY * slow + (1 - SLOW_DECAY) * daily;
}

function nextVolatility(
  weights: Weights,
  last: number,
  residual: number,
  daily: number,
  slow: number,
): number {
  const { omega, alpha, gammaDown, gammaUp, beta, phi } = weights;
  const slope = gammaUp - (gammaUp + gammaDown) * Number(residual < 0);
  return omega + alpha * daily + slope * residual + phi * slow + beta * last;
}

class RangeStepper implements FilterStepper<RangeState> {
  volatility = 0;
  private slowRange = 0;
  /** A copy, as `nextVolatility` is fast only while it meets objects of one shape. */
  private readonly weights: Weights;

  constructor(private readonly start: RangeState) {
    this.weights = weightsOf([
      start.omega,
      start.alpha,
      start.gammaDown,
      start.gammaUp,
      start.beta,
      start.phi,
    ]);
  }

  reset(): void {
    this.volatility = this.start.volatility;
    this.slowRange = this.start.slowRange;
  }

  advance({ residual, gap, range }: SteppedDay): void {
    const daily = this.start.rangeFactor * dayVolatility(gap, range);
    this.slowRange = nextSlowRange(this.slowRange, daily);
    this.volatility = nextVolatility(this.weights, this.volatility, residual, daily, this.slowRange);
  }

  saved(): RangeState {
    return { ...this.start, slowRange: this.slowRange, volatility: this.volatility };
  }
}

/** Each day's a, the factor that is in it, and q before the first day. */
function dailyRanges({ series: { returns, gaps, ranges }, fittedDays }: FilterGiven): {
  daily: Float64Array;
  rangeFactor: number;
  slowRange: number;
} {
  const daily = new Float64Array(gaps.length);
  for (let t = 0; t < daily.length; t++) daily[t] = dayVolatility(gaps[t], ranges[t]);
  const fitted = returns.subarray(0, fittedDays);
  // Ranges sampled from few trades run low, so they are scaled to the variance of the returns.
  const factor = Math.sqrt(meanSquare(fitted, mean(fitted)) / meanSquare(daily.subarray(0, fittedDays))) || 1;
  for (let t = 0; t < daily.length; t++) daily[t] *= factor;
  return { daily, rangeFactor: factor, slowRange: mean(daily.subarray(0, SLOW_START_DAYS)) };
}

export const rangeFilter: Filter<RangeState> = {
  kind: 'range',
  parameters: [
    { name: 'omega', lower: 1e-4, upper: 10, scalePower: 1 },
    ...['alpha', 'gammaDown', 'gammaUp'].map((name) => ({ name, lower: 0, upper: 3 })),
    { name: 'beta', lower: 0, upper: 0.999 },
    { name: 'phi', lower: 0, upper: 3 },
  ],
  constraints: [],
  starts: [
    [
      [0.02, 0.08, 0.04, 0.01, 0.85, 0.04],
      [0.05, 0.2, 0.06, 0.02, 0.6, 0.15],
      [0.2, 0.2, 0.06, 0.02, 0.3, 0.3],
    ],
  ],

  stateBefore(params, presampleVariance, given) {
    const { rangeFactor, slowRange } = dailyRanges(given);
    return {
      kind: 'range',
      ...weightsOf(params),
      rangeFactor,
      slowRange,
      volatility: Math.sqrt(presampleVariance),
    };
  },
  stepper: (state) => new RangeStepper(state),

  inputs(given) {
    const { daily, slowRange } = dailyRanges(given);
    const slow = new Float64Array(daily.length);
    for (let t = 0, last = slowRange; t < slow.length; t++) slow[t] = last = nextSlowRange(last, daily[t]);
    return [daily, slow];
  },

  run(params, { residuals, volatilities, presampleVariance, inputs: [daily, slow] }) {
    const weights = weightsOf(params);
    let last = (volatilities[0] = Math.sqrt(presampleVariance));
    for (let t = 0; t < residuals.length; t++)
      volatilities[t + 1] = last = nextVolatility(weights, last, residuals[t], daily[t], slow[t]);
  },

  backpropagate(
    [, , gammaDown, gammaUp, beta],
    { residuals, volatilities, inputs: [daily, slow] },
    byVolatility,
    byResidual,
  ) {
    let [carried, byOmega, byAlpha, byDown, byUp, byBeta, byPhi] = [0, 0, 0, 0, 0, 0, 0];
    for (let t = residuals.length - 2; t >= 0; t--) {
      carried = byVolatility[t + 1] + beta * carried;
      const negative = Number(residuals[t] < 0);
      byOmega += carried;
      byAlpha += carried * daily[t];
      byDown -= carried * residuals[t] * negative;
      byUp += carried * residuals[t] * (1 - negative);
      byBeta += carried * volatilities[t];
      byPhi += carried * slow[t];
      byResidual[t] += carried * (gammaUp - (gammaUp + gammaDown) * negative);
    }
    return {
      byParams: [byOmega, byAlpha, byDown, byUp, byBeta, byPhi],
      byPresampleVariance: (byVolatility[0] + beta * carried) / (2 * volatilities[0]),
    };
  },
};
