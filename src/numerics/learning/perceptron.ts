// One hidden layer of logistic units and a linear output. With feedback it is the network of Elman, "Finding Structure
// in Time" (1990). The weights are the hidden units', then the output's, then a row of feedback for each hidden unit.
import { mean } from '../moments.js';
import { trainingCount, type Examples } from './examples.js';
import type { Network } from './learner.js';
import type { SplitLoss } from './rprop.js';
import { addSlope, logistic, weightedSum } from './units.js';

const HIDDEN = 4;
const FIRST_SPREAD = { hidden: 0.5, output: 0.05, feedback: 0.5 };

/** Reads the hidden units' last values at `from` in `units`, and writes their new ones after those. */
function forward(
  weights: Float64Array,
  inputs: Float64Array,
  row: number,
  width: number,
  units: Float64Array,
  from: number,
): number {
  const output = HIDDEN * (width + 1);
  const feedback = output + HIDDEN + 1;
  for (let j = 0; j < HIDDEN; j++) {
    let sum = weightedSum(weights, j * (width + 1), inputs, row, width);
    if (weights.length > feedback)
      for (let k = 0; k < HIDDEN; k++) sum += weights[feedback + j * HIDDEN + k] * units[from + k];
    // Centred on 0, so that the weights on it do not double as a bias.
    units[from + HIDDEN + j] = logistic(sum) - 0.5;
  }
  return weightedSum(weights, output, units, from + HIDDEN, HIDDEN);
}

/** Backpropagation through the whole of time. */
function squaredError(examples: Examples): SplitLoss {
  const { inputs, width, targets } = examples;
  const count = trainingCount(examples);
  const output = HIDDEN * (width + 1);
  const feedback = output + HIDDEN + 1;
  const units = new Float64Array((targets.length + 1) * HIDDEN);
  const errors = new Float64Array(targets.length);
  const byUnits = new Float64Array(units.length);

  return (weights, gradient) => {
    let training = 0;
    let heldBack = 0;
    for (let t = 0; t < targets.length; t++) {
      errors[t] = forward(weights, inputs, t * width, width, units, t * HIDDEN) - targets[t];
      if (t < count) training += errors[t] * errors[t];
      else heldBack += errors[t] * errors[t];
    }
    byUnits.fill(0);
    for (let t = count - 1; t >= 0; t--) {
      const byOutput = (2 * errors[t]) / count;
      const before = t * HIDDEN;
      const now = before + HIDDEN;
      addSlope(gradient, output, units, now, HIDDEN, byOutput);
      for (let j = 0; j < HIDDEN; j++) {
        const unit = units[now + j];
        const bySum = (byUnits[now + j] + byOutput * weights[output + j]) * (0.25 - unit * unit);
        addSlope(gradient, j * (width + 1), inputs, t * width, width, bySum);
        if (weights.length === feedback) continue;
        for (let k = 0; k < HIDDEN; k++) {
          gradient[feedback + j * HIDDEN + k] += bySum * units[before + k];
          byUnits[before + k] += bySum * weights[feedback + j * HIDDEN + k];
        }
      }
    }
    return { training: training / count, heldBack: heldBack / (targets.length - count) };
  };
}

/** Scratch space: the hidden units before and after an example. */
const twoSteps = new Float64Array(2 * HIDDEN);

function perceptron(memorySize: number): Network {
  return {
    memorySize,
    loss: squaredError,
    start(examples, random) {
      const drawn = (count: number, spread: number): number[] =>
        Array.from({ length: count }, () => spread * random.normal());
      return Float64Array.from([
        ...drawn(HIDDEN * (examples.width + 1), FIRST_SPREAD.hidden),
        ...drawn(HIDDEN, FIRST_SPREAD.output),
        mean(examples.targets.subarray(0, trainingCount(examples))),
        ...drawn(HIDDEN * memorySize, FIRST_SPREAD.feedback),
      ]);
    },
    output(weights, inputs, memory) {
      for (let j = 0; j < memorySize; j++) twoSteps[j] = memory[j];
      const output = forward(weights, inputs, 0, inputs.length, twoSteps, 0);
      for (let j = 0; j < memorySize; j++) memory[j] = twoSteps[HIDDEN + j];
      return output;
    },
  };
}

export const multilayerPerceptron = perceptron(0);
export const elmanNetwork = perceptron(HIDDEN);
