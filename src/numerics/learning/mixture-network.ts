// A mixture density network of the size in Carney and Cunningham, "Calibrating Probability Density Forecasts with
// Multi-objective Search" (2006): six tanh units, and two normal components. The hidden units' weights come first.
import { clamp } from '../clamp.js';
import { meanSquare } from '../moments.js';
import type { Random } from '../random.js';
import { LOG_ROOT_TWO_PI } from '../special.js';
import { stopEarly } from './early-stopping.js';
import { trainingCount, type Examples } from './examples.js';
import { NETWORK_STOPPING } from './learner.js';
import { Components, LEAST_DEVIATION, type MixtureModel } from './mixture-model.js';
import { rprop, type SplitLoss } from './rprop.js';
import { addSlope, logistic, weightedSum } from './units.js';

const HIDDEN = 6;
/** With each one's first bias: a common narrow component, and a rare wide one. */
const OUTPUTS = { logOdds: 1.5, mean1: 0, mean2: 0, logSigma1: -0.35, logSigma2: 0.45 };
const OUTPUT_COUNT = Object.keys(OUTPUTS).length;
const [MEANS, SIGMAS] = [1, 3];
const FIRST_SPREAD = { hidden: 0.4, output: 0.02 };
const RESTARTS = 3;
/** In training. One crash among the held-back examples would otherwise decide when to stop. */
const MOST_TARGET = 6;

// Scratch space for one example.
const units = new Float64Array(HIDDEN);
const outputs = new Float64Array(OUTPUT_COUNT);
const byOutputs = new Float64Array(OUTPUT_COUNT);
const components = new Components();

function forward(
  weights: Float64Array,
  inputs: Float64Array,
  row: number,
  width: number,
  into: Components,
): void {
  // The same as tanh, and faster.
  for (let j = 0; j < HIDDEN; j++)
    units[j] = 2 * logistic(2 * weightedSum(weights, j * (width + 1), inputs, row, width)) - 1;
  for (let k = 0; k < OUTPUT_COUNT; k++)
    outputs[k] = weightedSum(weights, HIDDEN * (width + 1) + k * (HIDDEN + 1), units, 0, HIDDEN);
  into.count = 2;
  into.weights[0] = logistic(outputs[0]);
  into.weights[1] = 1 - into.weights[0];
  for (let m = 0; m < 2; m++) {
    into.means[m] = outputs[MEANS + m];
    into.deviations[m] = LEAST_DEVIATION + Math.exp(outputs[SIGMAS + m]);
  }
}

/** Of the target under `components`. Writes the derivatives by the outputs. */
function negativeLogDensity(target: number): number {
  const { weights, means, deviations } = components;
  const first = (target - means[0]) / deviations[0];
  const second = (target - means[1]) / deviations[1];
  // Measured from the nearer component, so that a far target does not make both densities 0.
  const lead = 0.5 * (second * second - first * first);
  const fade = Math.exp(-Math.abs(lead));
  const firstPart = (weights[0] / deviations[0]) * (lead >= 0 ? 1 : fade);
  const total = firstPart + (weights[1] / deviations[1]) * (lead >= 0 ? fade : 1) + Number.MIN_VALUE;
  byOutputs[0] = weights[0] - firstPart / total;
  for (let m = 0; m < 2; m++) {
    const responsibility = m === 0 ? firstPart / total : 1 - firstPart / total;
    const score = m === 0 ? first : second;
    byOutputs[MEANS + m] = (-responsibility * score) / deviations[m];
    byOutputs[SIGMAS + m] = responsibility * (1 - score * score) * (1 - LEAST_DEVIATION / deviations[m]);
  }
  return LOG_ROOT_TWO_PI + 0.5 * Math.min(first * first, second * second) - Math.log(total);
}

/** Over the examples from one up to another. Adds its derivatives to `gradient`, if given. */
function summedLoss(
  weights: Float64Array,
  { inputs, width, targets }: Examples,
  [from, to]: readonly [number, number],
  gradient?: Float64Array,
): number {
  const outputsFrom = HIDDEN * (width + 1);
  let sum = 0;
  for (let t = from; t < to; t++) {
    forward(weights, inputs, t * width, width, components);
    sum += negativeLogDensity(targets[t]);
    if (gradient === undefined) continue;
    for (let k = 0; k < OUTPUT_COUNT; k++)
      addSlope(gradient, outputsFrom + k * (HIDDEN + 1), units, 0, HIDDEN, byOutputs[k]);
    for (let j = 0; j < HIDDEN; j++) {
      let byUnit = 0;
      for (let k = 0; k < OUTPUT_COUNT; k++)
        byUnit += byOutputs[k] * weights[outputsFrom + k * (HIDDEN + 1) + j];
      addSlope(gradient, j * (width + 1), inputs, t * width, width, byUnit * (1 - units[j] * units[j]));
    }
  }
  return sum;
}

function splitLoss(examples: Examples): SplitLoss {
  const [count, all] = [trainingCount(examples), examples.targets.length];
  return (weights, gradient) => {
    const training = summedLoss(weights, examples, [0, count], gradient) / count;
    for (let i = 0; i < gradient.length; i++) gradient[i] /= count;
    return { training, heldBack: summedLoss(weights, examples, [count, all]) / (all - count) };
  };
}

function start({ width, targets }: Examples, random: Random): Float64Array {
  const logDeviation = 0.5 * Math.log(meanSquare(targets));
  return Float64Array.from([
    ...Array.from({ length: HIDDEN * (width + 1) }, () => FIRST_SPREAD.hidden * random.normal()),
    ...Object.values(OUTPUTS).flatMap((bias, k) => [
      ...Array.from({ length: HIDDEN }, () => FIRST_SPREAD.output * random.normal()),
      bias + (k >= SIGMAS ? logDeviation : 0),
    ]),
  ]);
}

export function mixtureNetwork(inputNames: readonly string[]): MixtureModel {
  const hiddenNames = Array.from({ length: HIDDEN }, (_, j) => `unit${j + 1}`);
  const layer = (names: readonly string[], from: readonly string[]): string[] =>
    names.flatMap((name) => [...from, 'bias'].map((source) => `${name}.${source}`));
  const names = [...layer(hiddenNames, inputNames), ...layer(Object.keys(OUTPUTS), hiddenNames)];
  return {
    parameters: names.map((name) => ({ name, lower: -Infinity, upper: Infinity })),
    connections: names.flatMap((name, i) => (name.endsWith('.bias') ? [] : [i])),
    predict: (weights, inputs, row, into) => forward(weights, inputs, row, inputNames.length, into),
    objective: (examples) => (x, gradient) => {
      const slopes = gradient && new Float64Array(x.length);
      const value = summedLoss(Float64Array.from(x), examples, [0, examples.targets.length], slopes);
      if (gradient && slopes) slopes.forEach((slope, i) => (gradient[i] = slope));
      return value;
    },
    train(given, random) {
      const examples = {
        ...given,
        targets: given.targets.map((target) => clamp(target, -MOST_TARGET, MOST_TARGET)),
      };
      return Array.from({ length: RESTARTS }, () =>
        stopEarly(rprop(splitLoss(examples), start(examples, random)), NETWORK_STOPPING),
      ).reduce((best, found) => (found.heldBackLoss < best.heldBackLoss ? found : best)).model;
    },
  };
}
