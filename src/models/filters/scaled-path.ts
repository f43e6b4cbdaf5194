import type { Filter } from '../parts.js';
import { stepThrough, type VolatilityState } from '../stepper.js';

/** A filter whose course is settled before the likelihood is searched, which then sets only its `scale`. */
export function scaledPath<State extends VolatilityState>(
  filter: Omit<Filter<State>, 'parameters' | 'constraints' | 'starts' | 'inputs' | 'run' | 'backpropagate'>,
): Filter<State> {
  return {
    ...filter,
    parameters: [{ name: 'scale', lower: 0.01, upper: 100 }],
    constraints: [],
    starts: [[[1]]],
    inputs(given) {
      const stepper = filter.stepper(filter.stateBefore([1], NaN, given), given.stepperOf);
      return [stepThrough(stepper, given.series, given.series.returns)];
    },
    run([scale], { volatilities, inputs: [path] }) {
      for (let t = 0; t < path.length; t++) volatilities[t] = scale * path[t];
    },
    backpropagate(_params, { inputs: [path] }, byVolatility) {
      let byScale = 0;
      for (let t = 0; t < byVolatility.length; t++) byScale += byVolatility[t] * path[t];
      return { byParams: [byScale], byPresampleVariance: 0 };
    },
  };
}
