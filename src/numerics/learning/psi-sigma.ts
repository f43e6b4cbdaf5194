// A product of weighted sums, through a sigmoid whose steepness is learnt too: Sermpinis, Laws and Dunis, "Modelling
// Commodity Value at Risk with Psi Sigma Neural Networks" (2014), equations 13 to 15. The steepness is the last weight.
import { mean } from '../moments.js';
import { trainingCount } from './examples.js';
import type { Network } from './learner.js';
import { addSlope, logistic, weightedSum } from './units.js';

const ORDER = 3;
const FIRST_SPREAD = 0.05;

/** Scratch space: the sums of the last example. */
const sums = new Float64Array(ORDER);

function forward(weights: Float64Array, inputs: Float64Array, row: number, width: number): number {
  for (let j = 0; j < ORDER; j++) sums[j] = weightedSum(weights, j * (width + 1), inputs, row, width);
  return logistic(weights[weights.length - 1] * sums[0] * sums[1] * sums[2]);
}

export const psiSigmaNetwork: Network = {
  memorySize: 0,
  output: (weights, inputs) => forward(weights, inputs, 0, inputs.length),

  // It begins near the mean target. A product of sums that all began near 0 would have no slope to follow.
  start(examples, random) {
    const { width, targets } = examples;
    const weights = Float64Array.from(
      { length: ORDER * (width + 1) + 1 },
      () => FIRST_SPREAD * random.normal(),
    );
    const usual = Math.min(0.99, Math.max(0.01, mean(targets.subarray(0, trainingCount(examples)))));
    for (let j = 0; j < ORDER; j++)
      weights[j * (width + 1) + width] += j === 0 ? Math.log(usual / (1 - usual)) : 1;
    weights[weights.length - 1] = 1;
    return weights;
  },

  loss(examples) {
    const { inputs, width, targets } = examples;
    const count = trainingCount(examples);
    return (weights, gradient) => {
      const last = weights.length - 1;
      let training = 0;
      let heldBack = 0;
      for (let t = 0; t < targets.length; t++) {
        const output = forward(weights, inputs, t * width, width);
        const error = output - targets[t];
        if (t >= count) {
          heldBack += error * error;
          continue;
        }
        training += error * error;
        const byExponent = ((2 * error) / count) * output * (1 - output);
        gradient[last] += byExponent * sums[0] * sums[1] * sums[2];
        for (let j = 0; j < ORDER; j++) {
          const others = weights[last] * sums[(j + 1) % ORDER] * sums[(j + 2) % ORDER];
          addSlope(gradient, j * (width + 1), inputs, t * width, width, byExponent * others);
        }
      }
      return { training: training / count, heldBack: heldBack / (targets.length - count) };
    };
  },
};
