import type { MeanState } from './filter-state.js';
import { copyInto, padded, type SteppedDay } from '../stepper.js';

export class MeanStepper {
  /** Of the coming day, before it is bounded. */
  expected = 0;
  private readonly mu: number = 0;
  private readonly ar: number[];
  private readonly ma: number[];
  private readonly atLaunch: number[];
  private readonly ahead: number[];

  constructor({ mu, ar, ma, ahead }: MeanState) {
    const lags = Math.max(ar.length, ma.length);
    this.mu = mu;
    this.ar = padded(ar, lags);
    this.ma = padded(ma, lags);
    this.atLaunch = padded(ahead, lags + 1);
    this.ahead = padded(ahead, lags + 1);
  }

  reset(): void {
    copyInto(this.ahead, this.atLaunch);
    this.expected = this.ahead[0];
  }

  advance({ logReturn, residual }: SteppedDay): void {
    const { ar, ma, ahead } = this;
    if (ar.length === 0) return;
    for (let i = 0; i < ar.length; i++) ahead[i] = ahead[i + 1] + ar[i] * logReturn + ma[i] * residual;
    this.expected = this.mu + ahead[0];
  }
}
