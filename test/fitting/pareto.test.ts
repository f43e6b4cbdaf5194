import assert from 'node:assert/strict';
import { test } from 'node:test';
import { evolveFront, midwayMember } from '#src/fitting/evolution-strategy.js';
import { Likelihood } from '#src/fitting/likelihood.js';
import { maximiseLikelihood } from '#src/fitting/maximum-likelihood.js';
import { DEFAULT_SEARCH, fitPareto } from '#src/fitting/pareto-fit.js';
import { modelNamed } from '#src/models/names.js';
import { seededRandom } from '#src/numerics/random.js';
import { assertClose } from '../support/assertions.ts';
import { readBars, returnsOf, SP500 } from '../support/data.ts';

for (const steps of ['gaussian', 'cauchy']) {
  test(`${steps} steps find the known front of two paraboloids, within the feasible part`, () => {
    // The best trade-offs lie on y = 0 from x = 0 to 2, of which x above 1.5 is ruled out.
    const score = ([x, y]) => (x > 1.5 ? undefined : [x * x + y * y, (x - 2) ** 2 + y * y]);
    const front = evolveFront({
      start: [-1, 1],
      stepSizes: [0.3, 0.3],
      score,
      generations: 3000,
      steps,
      random: seededRandom(1),
    });
    assertClose(front[0].x[0], 0, 0, 'one end', 0.05);
    assertClose(front.at(-1).x[0], 1.5, 0.02);
    assert.ok(front.every(({ x }) => x[0] <= 1.5 && Math.abs(x[1]) < 0.25));
    assert.ok(
      front
        .slice(1)
        .every(({ scores }, i) => scores[0] > front[i].scores[0] && scores[1] < front[i].scores[1]),
    );
    // x² / 2.25 = ((x − 2)² − 0.25) / 3.75 there.
    assertClose(midwayMember(front).x[0], 0.8243, 0.04);
  });
}

function search(name, options = {}) {
  const model = modelNamed(name);
  const likelihood = new Likelihood(model, model.tail, {
    returns: returnsOf(readBars(SP500))
      .slice(2000, 3000)
      .map((r) => 60 * r),
    inputs: [],
  });
  const best = maximiseLikelihood(likelihood);
  return { best, ...fitPareto(likelihood, best, { ...DEFAULT_SEARCH, ...options }) };
}

test('pareto buys better tails with no more likelihood than its budget', () => {
  const { best, front, chosen } = search('garch:t:pareto', { paretoBudget: 1.5 });
  assert.equal(front[0].scores[0], best.value);
  assert.ok(chosen.scores[0] > best.value && chosen.scores[0] <= best.value + 1.5);
  assert.ok(chosen.scores[1] < 0.9 * front[0].scores[1]);
});

test('pareto-paper takes a member inside the front, and the seed alone decides which', () => {
  const [first, again, other] = [1, 1, 2].map((seed) =>
    search('garch:normal:pareto-paper', { seed, paperGenerations: 600 }),
  );
  assert.ok(first.chosen !== first.front[0] && first.chosen !== first.front.at(-1));
  assert.deepEqual(first.chosen, again.chosen);
  assert.notDeepEqual(first.chosen.x, other.chosen.x);
});
