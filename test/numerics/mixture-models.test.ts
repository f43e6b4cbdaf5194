import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mixtureLaw, pointAtScore, scoreAtPoint } from '#src/distributions/mixture.js';
import { expertsModel } from '#src/numerics/learning/experts.js';
import { Components } from '#src/numerics/learning/mixture-model.js';
import { mixtureNetwork } from '#src/numerics/learning/mixture-network.js';
import { mean } from '#src/numerics/moments.js';
import { NODE_STEP, quickNormalCdf, steppedNormalCdf } from '#src/numerics/quick-normal-cdf.js';
import { seededRandom } from '#src/numerics/random.js';
import { normalCdf } from '#src/numerics/special.js';
import { assertClose, assertGradient, reference } from '../support/assertions.ts';
import { readBars, returnsOf, SP500 } from '../support/data.ts';

const expected = reference('learning');
const percents = Float64Array.from(returnsOf(readBars(SP500)).slice(0, 201), (r) => 100 * r);
const lagged = (values) => ({ inputs: values.subarray(0, -1), width: 1, targets: values.subarray(1) });
const logistic = (x) => 1 / (1 + Math.exp(-x));

function mixtureAt(model, params, input) {
  const into = new Components();
  model.predict(Float64Array.from(params), Float64Array.of(input), 0, into);
  const { count, weights, means, deviations } = into;
  return Array.from({ length: count }, (_, m) => ({
    weight: weights[m],
    mean: means[m],
    deviation: deviations[m],
  }));
}

test("a mixture's law is scipy's, far into its tails", () => {
  for (const { components, ...figures } of expected.mixtures) {
    const law = mixtureLaw(components);
    for (const [name, values] of Object.entries(figures)) {
      const at = ['logDensity', 'cdf'].includes(name) ? expected.points : expected.probabilities;
      values.forEach((value, i) => assertClose(law[name](at[i]), value, 1e-8, `${name} at ${at[i]}`));
    }
  }
});

test('normal scores map to a mixture and back, in both far tails', () => {
  for (const { components, quantile } of expected.mixtures) {
    assertClose(
      pointAtScore(components, -2.3263478740408408),
      quantile[expected.probabilities.indexOf(0.01)],
      1e-9,
    );
    for (const score of [-30, -6, -0.1, 0.5, 9, 30])
      assertClose(scoreAtPoint(components, pointAtScore(components, score)), score, 1e-9);
    assert.deepEqual(
      [-1e4, 1e4].map((z) => scoreAtPoint(components, z)),
      [-37, 37],
    );
  }
});

test('the quick normal cdf is the plain one', () => {
  for (let x = -9; x < 9; x += 0.00371)
    assert.ok(Math.abs(quickNormalCdf(x) - normalCdf(x)) < Math.min(1e-9, 1e-6 * normalCdf(x)), `at ${x}`);
});

test('the stepped normal cdf brackets the plain one', () => {
  for (let x = -12; x < 12; x += 0.00371) {
    assert.ok(steppedNormalCdf(x) <= normalCdf(x) + 1e-15, `at ${x}`);
    assert.ok(steppedNormalCdf(x + NODE_STEP) >= normalCdf(x) - 1e-15, `at ${x}`);
  }
});

for (const strategy of ['soft', 'hard', 'collaborative']) {
  test(`${strategy} experts have the report's likelihood and prior, and a gradient that matches differences`, () => {
    const { params } = expected.experts;
    assertClose(
      -expertsModel(strategy, 3).objective(lagged(percents))(params),
      expected.experts[strategy],
      1e-12,
    );
    for (const count of [1, 2, 3]) {
      const x = [...params.slice(0, 3 * count), ...params.slice(9, 7 + 2 * count)];
      assertGradient(expertsModel(strategy, count).objective(lagged(percents)), x, `${count} experts`);
    }
  });
}

test("the density network's gradient matches differences, and its likelihood is that of its forecasts", () => {
  const [network, random] = [mixtureNetwork(['x']), seededRandom(1)];
  const weights = network.parameters.map(() => 0.4 * random.normal());
  // The last lies so far out that both densities underflow.
  for (const examples of [lagged(percents), lagged(percents.with(-1, 150))]) {
    assertGradient(network.objective(examples), weights);
    const logDensities = examples.targets.map((target, t) =>
      mixtureLaw(mixtureAt(network, weights, examples.inputs[t])).logDensity(target),
    );
    assertClose(network.objective(examples)(weights), -200 * mean(logDensities), 1e-12);
  }
});

test('a crash among the held-back examples sways the density network no more than a fall of 6 does', () => {
  const [crashed, fallen] = [-100, -6].map((last) =>
    mixtureNetwork(['x']).train(lagged(percents.with(-1, last)), seededRandom(1)),
  );
  assert.deepEqual(crashed, fallen);
});

/** Each gives the law of the next value, from the last. */
const PROCESSES = {
  soft: (x) => [
    { weight: logistic(1 + x), mean: 0.2 + 0.3 * x, deviation: 0.6 },
    { weight: logistic(-1 - x), mean: -0.4 - 0.2 * x, deviation: 1.6 },
  ],
  hard: (x) => [
    x < -0.3 ? { weight: 1, mean: -0.4 * x, deviation: 1.4 } : { weight: 1, mean: 0.3 * x, deviation: 0.7 },
  ],
  collaborative(x) {
    const gate = logistic(2 * x);
    const mean = gate * (0.4 * x - 0.3) + (1 - gate) * (0.3 - 0.3 * x);
    return [{ weight: 1, mean, deviation: Math.hypot(0.8 * gate, 1.7 * (1 - gate)) }];
  },
  network: (x) => [
    { weight: 0.8, mean: 0.5 * Math.tanh(2 * x), deviation: 0.5 },
    { weight: 0.2, mean: -0.5, deviation: Math.exp(0.4 - 0.4 * Math.tanh(x)) },
  ],
};

for (const [kind, process] of Object.entries(PROCESSES)) {
  test(`the ${kind} mixture recovers a process of its own kind`, () => {
    const random = seededRandom(2);
    let last = 0;
    const values = Float64Array.from(
      { length: 8000 },
      () => (last = mixtureLaw(process(last)).quantile(random.uniform())),
    );
    const model = kind === 'network' ? mixtureNetwork(['x']) : expertsModel(kind, 2);
    const params = model.train(lagged(values), seededRandom(1));
    for (const input of [-1, 0, 1]) {
      const [found, truth] = [mixtureAt(model, params, input), process(input)].map(mixtureLaw);
      for (const p of [0.025, 0.25, 0.5, 0.75, 0.975])
        assertClose(found.quantile(p), truth.quantile(p), 0.08, `quantile ${p} after ${input}`, 0.08);
    }
  });
}
