// Steady-state genetic programming: each child at once takes the place of a weak member. A tree is judged after the best
// straight line has been put through its values: Keijzer, "Improving Symbolic Regression with Interval Arithmetic and
// Linear Scaling" (2003). What is learnt is that line's intercept and slope, and then the tree.
import { mean, meanSquare } from '../moments.js';
import type { Random } from '../random.js';
import { stopEarly, type Candidate, type Stopping } from './early-stopping.js';
import { trainingCount, type Examples } from './examples.js';
import {
  columnEvaluator,
  joined,
  MOST_NODES,
  randomTree,
  subtreeEnd,
  valueOf,
  type Tree,
} from './expression.js';
import type { Learner } from './learner.js';

const POPULATION = 50;
const TOURNAMENT = 3;
const FIRST_DEPTH = 3;
const MUTATION_DEPTH = 1;
/** A node must explain this share of one example's part in the sum of squares. Without it trees fill up with idle ones. */
const NODE_CHARGE = 0.5;
/** The chances that a graft is new and not a parent's, and that it joins the subtree at the cut and does not replace it. */
const MUTATION_CHANCE = 0.5;
const JOINING_CHANCE = 0.4;
/** A round is as many births as there are members. */
const STOPPING: Stopping = { mostRounds: 40, patience: 5 };
/** Relative differences below this are rounding errors. */
const ROUNDING = 1e-9;

interface Individual {
  readonly tree: Tree;
  readonly intercept: number;
  readonly slope: number;
  /** How much of the training targets' sum of squares it explains, less a charge for its size. */
  readonly fitness: number;
}

/** The training targets. */
interface Aim {
  readonly usual: number;
  readonly centred: Float64Array;
  readonly nodeCharge: number;
}

function judged(tree: Tree, values: Float64Array, { usual, centred, nodeCharge }: Aim): Individual {
  const count = centred.length;
  let sum = 0;
  let squares = 0;
  let products = 0;
  for (let t = 0; t < count; t++) {
    sum += values[t];
    squares += values[t] * values[t];
    products += values[t] * centred[t];
  }
  const spread = squares - (sum * sum) / count;
  const slope = spread > ROUNDING * squares ? products / spread : 0;
  return {
    tree,
    slope,
    intercept: usual - (slope * sum) / count,
    fitness: slope * products - nodeCharge * tree.length,
  };
}

/** The index of the fittest of a few members drawn at random, or with a sign of −1 the weakest. */
function tournament(population: readonly Individual[], sign: number, random: Random): number {
  let winner = random.below(population.length);
  for (let round = 1; round < TOURNAMENT; round++) {
    const rival = random.below(population.length);
    if (sign * population[rival].fitness > sign * population[winner].fitness) winner = rival;
  }
  return winner;
}

function childOf(population: readonly Individual[], width: number, random: Random): Tree {
  const parent = (): Tree => population[tournament(population, 1, random)].tree;
  const subtreeOf = (tree: Tree, from = random.below(tree.length)): Tree =>
    tree.slice(from, subtreeEnd(tree, from));
  const tree = parent();
  const cut = random.below(tree.length);
  const graft =
    random.uniform() < MUTATION_CHANCE ? randomTree(MUTATION_DEPTH, width, random) : subtreeOf(parent());
  const grown = random.uniform() < JOINING_CHANCE ? joined(subtreeOf(tree, cut), graft, random) : graft;
  return tree.slice(0, cut).concat(grown, tree.slice(subtreeEnd(tree, cut)));
}

function* evolve(examples: Examples, random: Random): Generator<Candidate, never> {
  const { width, targets } = examples;
  const count = trainingCount(examples);
  const usual = mean(targets.subarray(0, count));
  const centred = targets.subarray(0, count).map((target) => target - usual);
  const aim = { usual, centred, nodeCharge: NODE_CHARGE * meanSquare(centred) };
  const valuesOf = columnEvaluator(examples);
  const judge = (tree: Tree): Individual => judged(tree, valuesOf(tree), aim);

  const population = Array.from({ length: POPULATION }, () => judge(randomTree(FIRST_DEPTH, width, random)));
  for (;;) {
    const { tree, intercept, slope } = population.reduce((a, b) => (b.fitness > a.fitness ? b : a));
    const values = valuesOf(tree);
    let squares = 0;
    for (let t = count; t < targets.length; t++) squares += (intercept + slope * values[t] - targets[t]) ** 2;
    yield { model: [intercept, slope, ...tree], heldBackLoss: squares / (targets.length - count) };

    for (let birth = 0; birth < POPULATION; birth++) {
      const childTree = childOf(population, width, random);
      if (childTree.length > MOST_NODES) continue;
      const child = judge(childTree);
      const weak = tournament(population, -1, random);
      // Copies of the leader would soon be all that is left.
      const isNew = population.every(
        ({ fitness }) => Math.abs(fitness - child.fitness) > ROUNDING * aim.nodeCharge,
      );
      if (isNew && child.fitness > population[weak].fitness) population[weak] = child;
    }
  }
}

export const geneticProgramming: Learner = {
  memorySize: 0,
  train: (examples, random) => stopEarly(evolve(examples, random), STOPPING).model,
  output: (model, inputs) => model[0] + model[1] * valueOf(model, 2, inputs),
};
