import type { GarchState } from './filter-state.js';
import { copyInto, padded, type FilterStepper, type SteppedDay } from '../stepper.js';

export class GarchStepper implements FilterStepper {
  volatility = 0;
  private readonly omega: number = 0;
  private readonly squared: boolean;
  private readonly alpha: number[];
  private readonly gamma: number[];
  private readonly beta: number[];
  private readonly atLaunch: number[];
  private readonly ahead: number[];

  constructor({ power, omega, alpha, gamma, beta, ahead }: GarchState) {
    const lags = ahead.length;
    this.squared = power === 2;
    this.omega = omega;
    this.alpha = padded(alpha, lags);
    this.gamma = padded(gamma, lags);
    this.beta = padded(beta, lags);
    this.atLaunch = padded(ahead, lags + 1);
    this.ahead = padded(ahead, lags + 1);
  }

  reset(): void {
    copyInto(this.ahead, this.atLaunch);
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

  private readVolatility(): void {
    this.volatility = this.squared ? Math.sqrt(this.ahead[0]) : this.ahead[0];
  }
}
