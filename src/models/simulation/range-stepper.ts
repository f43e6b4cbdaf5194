import { SLOW_DECAY } from '../filters/range/range.js';
import type { RangeState } from './filter-state.js';
import type { FilterStepper, SteppedDay } from '../stepper.js';

export class RangeStepper implements FilterStepper {
  volatility = 0;
  private slowRange = 0;

  constructor(private readonly launch: RangeState) {}

  reset(): void {
    this.volatility = this.launch.volatility;
    this.slowRange = this.launch.slowRange;
  }

  advance({ residual, gap, range }: SteppedDay): void {
    const { omega, alpha, gammaDown, gammaUp, beta, phi, rangeFactor } = this.launch;
    const daily = rangeFactor * Math.sqrt(gap * gap + range * range);
    const slope = gammaUp - (gammaUp + gammaDown) * Number(residual < 0);
    this.slowRange = SLOW_DECAY * this.slowRange + (1 - SLOW_DECAY) * daily;
    this.volatility =
      omega + alpha * daily + slope * residual + phi * this.slowRange + beta * this.volatility;
  }
}
