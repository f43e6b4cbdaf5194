import type { Filter, FilterGiven } from '../parts.js';

/** A filter whose course is settled before the likelihood is searched, which then sets only its height. */
export function scaledPath(pathOf: (given: FilterGiven) => Float64Array): Omit<Filter, 'launch'> {
  return {
    parameters: [{ name: 'scale', lower: 0.01, upper: 100 }],
    constraints: [],
    starts: [[[1]]],
    inputs: (given) => [pathOf(given)],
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
