import { zeros } from '../../numerics/linear-algebra.js';
import type { SteppedDay } from '../series.js';
import { copyInto, padded } from '../stepper.js';

/** r = mu + Σ arᵢ r₋ᵢ + Σ maⱼ e₋ⱼ + e. */
export interface MeanState {
  readonly mu: number;
  readonly ar: readonly number[];
  readonly ma: readonly number[];
  /** The next day's mean, then what the past days add to that of each day after it. */
  readonly ahead: readonly number[];
}

export class MeanStepper {
  /** Of the coming day, before it is bounded. */
  expected = 0;
  /** Most models have at most one lag, so the first has fields of its own, which are faster than arrays. */
  private readonly mu: number = 0;
  private readonly ar: number = 0;
  private readonly ma: number = 0;
  private readonly hasLags: boolean;
  private readonly older: Record<'ar' | 'ma' | 'ahead', number[]> | undefined;

  constructor(private readonly start: MeanState) {
    this.mu = start.mu;
    [this.ar = 0] = start.ar;
    [this.ma = 0] = start.ma;
    const lags = Math.max(start.ar.length, start.ma.length);
    this.hasLags = lags > 0;
    if (lags > 1)
      this.older = { ar: padded(start.ar, lags), ma: padded(start.ma, lags), ahead: zeros(lags + 1) };
  }

  reset(): void {
    if (this.older !== undefined) copyInto(this.older.ahead, this.start.ahead);
    this.expected = this.start.ahead[0];
  }

  advance({ logReturn, residual }: SteppedDay): void {
    if (this.hasLags) this.expected = this.expectedAfter(logReturn, residual);
  }

  /** Goes through a whole series, writes its residuals, and returns the state after it. */
  run(returns: Float64Array, residuals: Float64Array): MeanState {
    this.reset();
    let { expected } = this;
    for (let t = 0; t < returns.length; t++)
      expected = this.expectedAfter(returns[t], (residuals[t] = returns[t] - expected));
    return { ...this.start, ahead: [expected, ...(this.older?.ahead.slice(1, -1) ?? [])] };
  }

  /** Also moves the older lags on by a day. */
  private expectedAfter(logReturn: number, residual: number): number {
    let sum = this.ar * logReturn;
    if (this.older !== undefined) {
      const { ar, ma, ahead } = this.older;
      sum += ahead[1];
      for (let i = 1; i < ar.length; i++) ahead[i] = ahead[i + 1] + ar[i] * logReturn + ma[i] * residual;
    }
    // Without an MA term the processor need not wait for the residual.
    return this.mu + (this.ma === 0 ? sum : sum + this.ma * residual);
  }
}
