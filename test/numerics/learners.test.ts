import assert from 'node:assert/strict';
import { test } from 'node:test';
import { LEARNERS } from '#src/models/filters/committee/stepper.js';
import { stopEarly } from '#src/numerics/learning/early-stopping.js';
import { columnEvaluator, randomTree, subtreeEnd, valueOf } from '#src/numerics/learning/expression.js';
import { elmanNetwork, multilayerPerceptron } from '#src/numerics/learning/perceptron.js';
import { psiSigmaNetwork } from '#src/numerics/learning/psi-sigma.js';
import { mean, meanSquare } from '#src/numerics/moments.js';
import { seededRandom } from '#src/numerics/random.js';
import { assertClose, assertGradient } from '../support/assertions.ts';

const WIDTH = 3;
const logistic = (x) => 1 / (1 + Math.exp(-x));

/** `truthOf` makes a function that is shown each row in turn. */
function examplesOf(count, truthOf, noise, seed) {
  const random = seededRandom(seed);
  const rows = Array.from({ length: count }, () =>
    Float64Array.from({ length: WIDTH }, () => 0.7 * random.normal()),
  );
  const truths = rows.map(truthOf());
  const targets = Float64Array.from(truths, (truth) => truth + noise * random.normal());
  return { rows, truths, targets, width: WIDTH, inputs: Float64Array.from(rows.flatMap((row) => [...row])) };
}

function outputsOf(learner, model, rows) {
  const memory = new Float64Array(learner.memorySize);
  return rows.map((row) => learner.output(Float64Array.from(model), row, memory));
}

const PROCESSES = {
  'psi-sigma':
    () =>
    ([a, b, c]) =>
      logistic(0.8 * (0.5 * a - 0.6) * (1 + 0.7 * b) * (1 - 0.5 * c)),
  mlp:
    () =>
    ([a, b, c]) =>
      0.2 + 0.4 * logistic(3 * a - b + 1) - 0.3 * logistic(3 * a + c - 2),
  rnn() {
    let unit = 0;
    return ([a, b]) => 0.3 + 0.4 * (unit = logistic(a + 3 * unit) - 0.5) + 0.03 * b;
  },
  gp:
    () =>
    ([a, b, c]) =>
      0.3 + 0.1 * (a * b + c),
};

/** The share of the process's own variance that a learner misses on new examples. */
function missedShare(name, process) {
  const [learner, random] = [LEARNERS[name], seededRandom(1)];
  const [seen, fresh] = [2, 3].map((seed) => examplesOf(1000, process, 0.03, seed));
  const members = [0, 1, 2].map(() => outputsOf(learner, learner.train(seen, random), fresh.rows));
  const misses = fresh.truths.map((truth, t) => mean(members.map((outputs) => outputs[t])) - truth);
  return meanSquare(misses) / meanSquare(fresh.truths, mean(fresh.truths));
}

for (const [name, process] of Object.entries(PROCESSES)) {
  test(`${name} recovers a noisy process of its own kind`, () => {
    const missed = missedShare(name, process);
    assert.ok(missed < 0.05, `it misses ${missed} of the variance`);
  });
}

test("without feedback a network cannot follow Elman's process", () => {
  assert.ok(missedShare('mlp', PROCESSES.rnn) > 0.3);
});

for (const [name, network] of Object.entries({ psiSigmaNetwork, multilayerPerceptron, elmanNetwork })) {
  test(`${name}: the gradient matches finite differences, and the losses are those of its forecasts`, () => {
    const [examples, random] = [examplesOf(50, PROCESSES.rnn, 0.1, 4), seededRandom(5)];
    const weights = network.start(examples, random).map((weight) => weight + 0.3 * random.normal());
    const loss = network.loss(examples);
    assertGradient((x, gradient = x.slice()) => loss(x, gradient.fill(0)).training, weights, name);

    const errors = outputsOf(network, weights, examples.rows).map(
      (output, t) => output - examples.targets[t],
    );
    const { training, heldBack } = loss(weights, weights.slice());
    assertClose(training, meanSquare(errors.slice(0, 40)), 1e-12);
    assertClose(heldBack, meanSquare(errors.slice(40)), 1e-12);
  });
}

test("psi-sigma is the sigmoid of a product of sums, and learns the sigmoid's steepness", () => {
  const weights = Float64Array.of(1, 0, 0, 0.5, 0, 2, 0, -1, 1, 1, 1, 0, 0.25);
  assertClose(
    psiSigmaNetwork.output(weights, Float64Array.of(1, 2, -1)),
    logistic(0.25 * 1.5 * 3 * 2),
    1e-15,
  );
  const learnt = LEARNERS['psi-sigma'].train(
    examplesOf(300, PROCESSES['psi-sigma'], 0.03, 2),
    seededRandom(1),
  );
  assert.notEqual(learnt.at(-1), 1);
});

test('training keeps the best round on the held-back examples, and stops when patience or rounds run out', () => {
  const run = (losses, mostRounds) => {
    let taken = 0;
    const next = () => ({ value: { model: [taken], heldBackLoss: losses[taken++] } });
    return [stopEarly({ next }, { mostRounds, patience: 3 }).model[0], taken];
  };
  assert.deepEqual(run([5, 6, 7, 2, 3, NaN, 4, 1], 100), [3, 7]);
  assert.deepEqual(run([5, 4, 3, 2, 1], 3), [2, 3]);
});

test('a learner given pure noise stays near the mean', () => {
  const [seen, fresh] = [2, 3].map((seed) => examplesOf(150, () => () => 0.3, 0.1, seed));
  for (const [name, learner] of Object.entries(LEARNERS)) {
    const outputs = outputsOf(learner, learner.train(seen, seededRandom(1)), fresh.rows);
    assert.ok(Math.sqrt(meanSquare(outputs, 0.3)) < 0.05, name);
  }
});

test('a tree gives the same values by columns as by rows', () => {
  const [examples, random] = [examplesOf(20, PROCESSES.gp, 0, 6), seededRandom(7)];
  const valuesOf = columnEvaluator(examples);
  // (a − 2) / (1 + |b × c|) + 0.5
  const known = [0, 3, 1, 7, 6, 2, 8, 9, 4];
  assert.equal(valueOf(Float64Array.from(known), 0, Float64Array.of(8, -1, 3)), 2);
  for (const tree of [known, ...Array.from({ length: 100 }, () => randomTree(3, WIDTH, random))])
    assert.deepEqual(
      [...valuesOf(tree)],
      examples.rows.map((row) => valueOf(Float64Array.from(tree), 0, row)),
    );
});

test('trees stay whole and within 25 nodes, even where a larger one would fit better', () => {
  const wavy =
    () =>
    ([a, b, c]) =>
      0.3 + 0.1 * Math.sin(2 * a * b) + 0.1 * Math.exp(-c * c) + 0.05 * a * c;
  const [examples, random] = [examplesOf(200, wavy, 0, 8), seededRandom(9)];
  const trees = Array.from({ length: 20 }, () => LEARNERS.gp.train(examples, random).slice(2));
  assert.ok(trees.every((tree) => subtreeEnd(tree, 0) === tree.length));
  assert.equal(Math.max(...trees.map(({ length }) => length)), 25);
});
