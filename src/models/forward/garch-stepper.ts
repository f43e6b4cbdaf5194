import type { GarchLaunch } from './launch.js';
import { copyInto, padded, type FilterStepper, type SteppedDay } from './stepper.js';

export class GarchStepper implements FilterStepper {
  volatility = 0;
  private readonly omega: number = 0;
  private readonly squared: boolean;
  private readonly alpha: Float64Array;
  private readonly gamma: Float64Array;
  private readonly beta: Float64Array;
  private readonly atLaunch: Float64Array;
  private readonly ahead: Float64Array;

  constructor({ power, omega, alpha, gamma, beta, ahead }: GarchLaunch) {
    const lags = ahead.length;
    this.squared = power === 2;
    this.omega = omega;
    this.alpha = padded(alpha, lags);
    this.gamma = padded(gamma, lags);
    this.beta = padded(beta, lags);
    this.atLaunch = padded(ahead, lags + 1);
    this.ahead = this.atLaunch.slice();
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
    for (let i = 0; i < alpha.length; i++)
      ahead[i] = ahead[i + 1] + (alpha[i] + gamma[i] * negative) * size + beta[i] * level;
    ahead[0] += this.omega;
    this.readVolatility();
  }

  private readVolatility(): void {
    this.volatility = this.squared ? Math.sqrt(this.ahead[0]) : this.ahead[0];
  }
}
