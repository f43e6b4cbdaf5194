import type { Vector } from '../../numerics/linear-algebra.js';
import type { Filter } from '../parts.js';
import { SteppedDay } from '../series.js';
import type { FilterStepper, VolatilityState } from '../stepper.js';

interface Definition<State extends VolatilityState> extends Omit<Filter<State>, 'run' | 'inputs'> {
  stateBefore(params: Vector, presampleVariance: number): State;
  stepper(state: State): FilterStepper<State>;
}

/** A filter whose stepper reads nothing of a day but its residual, so that the likelihood can run it as it is. */
export function residualFilter<State extends VolatilityState>(filter: Definition<State>): Filter<State> {
  return {
    ...filter,
    run(params, { residuals, volatilities, presampleVariance }) {
      const stepper = filter.stepper(filter.stateBefore(params, presampleVariance));
      const day = new SteppedDay();
      stepper.reset();
      volatilities[0] = stepper.volatility;
      for (let t = 0; t < residuals.length; t++) {
        day.residual = residuals[t];
        stepper.advance(day);
        volatilities[t + 1] = stepper.volatility;
      }
    },
  };
}
