// Linear experts on the first input, under a softmax gate: Hernández-Lobato, Hernández-Lobato and Suárez, "Time Series
// Models for Measuring Market Risk" (2007), chapter 3.
import type { Vector } from '../linear-algebra.js';
import { minimise, type Minimum } from '../minimise.js';
import { meanSquare } from '../moments.js';
import type { Random } from '../random.js';
import type { Examples } from './examples.js';
import { expertsObjective, EXPERT_SIZE, writeGate, type Strategy } from './experts-likelihood.js';
import { LEAST_DEVIATION, type Components, type MixtureModel } from './mixture-model.js';

const MOST_GATE_WEIGHT = 50;
const MOST_DEVIATION = 20;
const RESTARTS = 8;
/** Each restart begins at the best of this many random points. */
const DRAWS_PER_RESTART = 5;
/** In log-likelihood units. Only the best restart is taken to the finer one. */
const TOLERANCES = { rough: 0.02, fine: 1e-5 };

function parametersOf(count: number): MixtureModel['parameters'] {
  const numbers = Array.from({ length: count }, (_, m) => m + 1);
  return [
    ...numbers.flatMap((m) => [
      { name: `intercept${m}`, lower: -10, upper: 10 },
      { name: `slope${m}`, lower: -0.999, upper: 0.999 },
      { name: `sigma${m}`, lower: LEAST_DEVIATION, upper: MOST_DEVIATION },
    ]),
    // A softmax is unchanged by what all its units share, so the last one's weights are 0.
    ...numbers.slice(0, -1).flatMap((m) =>
      [`gateBias${m}`, `gateSlope${m}`].map((name) => ({
        name,
        lower: -MOST_GATE_WEIGHT,
        upper: MOST_GATE_WEIGHT,
      })),
    ),
  ];
}

/** Soft experts differ mostly in their variance, and the others in the stretch of inputs that they serve. */
function randomStart(strategy: Strategy, count: number, deviation: number, random: Random): Vector {
  const isSoft = strategy === 'soft';
  const steepness = { soft: 0.3, collaborative: 2, hard: 6 }[strategy];
  const experts = Array.from({ length: count }, () => [
    0.1 * random.normal(),
    0.3 * (random.uniform() - 0.5),
    deviation * (isSoft ? 0.4 + 1.6 * random.uniform() : 0.8 + 0.4 * random.uniform()),
  ]);
  // Each expert hands over to the next at one of these inputs.
  const borders = Array.from({ length: count - 1 }, () => 5 * (random.uniform() - 0.5)).sort((a, b) => a - b);
  const gates = borders.map((_, m) => [
    isSoft ? random.normal() : steepness * borders.slice(m).reduce((sum, border) => sum + border),
    isSoft ? steepness * random.normal() : -steepness * (count - 1 - m),
  ]);
  return [...experts.flat(), ...gates.flat()];
}

function combine(strategy: Strategy, into: Components): void {
  const { count, weights, means, deviations } = into;
  let [mean, variance, winner] = [0, 0, 0];
  for (let m = 0; m < count; m++) {
    mean += weights[m] * means[m];
    variance += (weights[m] * deviations[m]) ** 2;
    if (weights[m] > weights[winner]) winner = m;
  }
  means[0] = strategy === 'hard' ? means[winner] : mean;
  deviations[0] = strategy === 'hard' ? deviations[winner] : Math.sqrt(variance);
  weights[0] = into.count = 1;
}

export function expertsModel(strategy: Strategy, count: number): MixtureModel {
  const parameters = parametersOf(count);
  const [lower, upper] = [parameters.map((each) => each.lower), parameters.map((each) => each.upper)];
  const region = { lower, upper, constraints: [] };
  const better = (a: Minimum, b: Minimum): Minimum => (b.value < a.value ? b : a);

  function train(examples: Examples, random: Random): Vector {
    const objective = expertsObjective(strategy, count, examples);
    const deviation = Math.sqrt(meanSquare(examples.targets));
    const draw = (): Minimum => {
      const x = randomStart(strategy, count, deviation, random).map((value, i) =>
        Math.min(upper[i], Math.max(lower[i], value)),
      );
      return { x, value: objective(x) };
    };
    const found = Array.from({ length: count === 1 ? 1 : RESTARTS }, () => {
      const start = Array.from({ length: DRAWS_PER_RESTART }, draw).reduce(better);
      return minimise(objective, start.x, region, TOLERANCES.rough);
    });
    return minimise(objective, found.reduce(better).x, region, TOLERANCES.fine).x;
  }

  return {
    parameters,
    connections: [],
    train,
    objective: (examples) => expertsObjective(strategy, count, examples),
    predict(params, inputs, row, into) {
      into.count = count;
      writeGate(params, count, inputs[row], into.weights);
      for (let m = 0, at = 0; m < count; m++, at += EXPERT_SIZE) {
        into.means[m] = params[at] + params[at + 1] * inputs[row];
        into.deviations[m] = params[at + 2];
      }
      if (strategy !== 'soft') combine(strategy, into);
    },
  };
}
