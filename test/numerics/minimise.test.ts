import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { minimise } from '#src/numerics/minimise.js';
import { assertClose, SEEDED } from '../support/assertions.ts';

function rosenbrock([x, y], gradient = []) {
  gradient[0] = -400 * x * (y - x * x) - 2 * (1 - x);
  gradient[1] = 200 * (y - x * x);
  return 100 * (y - x * x) ** 2 + (1 - x) ** 2;
}

test("it finds the bottom of Rosenbrock's valley, and of the valley cut short", () => {
  const free = { lower: [-Infinity, -Infinity], upper: [Infinity, Infinity], constraints: [] };
  minimise(rosenbrock, [-1.2, 1], free, 1e-14).x.forEach((value) => assertClose(value, 1, 1e-6));
  const { x } = minimise(rosenbrock, [-1.2, 1], { ...free, upper: [0.5, Infinity] }, 1e-14);
  assertClose(x[0], 0.5, 1e-9);
  assertClose(x[1], 0.25, 1e-6);
});

test('it projects a point onto the simplex as the closed form does', () => {
  const points = fc.array(
    fc.integer({ min: -200, max: 200 }).map((n) => n / 100),
    { minLength: 1, maxLength: 6 },
  );
  fc.assert(
    fc.property(points, (target) => {
      const distance = (x, gradient = []) =>
        x.reduce((sum, v, i) => ((gradient[i] = 2 * (v - target[i])), sum + (v - target[i]) ** 2), 0);
      const region = {
        lower: target.map(() => 0),
        upper: target.map(() => 1),
        constraints: [{ weights: target.map(() => -1), least: -1 }],
      };
      const { x } = minimise(
        distance,
        target.map(() => 0.1),
        region,
        1e-14,
      );
      const descending = target.toSorted((a, b) => b - a);
      const shifts = descending.map(
        (_, k) => (descending.slice(0, k + 1).reduce((a, b) => a + b) - 1) / (k + 1),
      );
      x.forEach((value, i) =>
        assertClose(value, Math.max(0, target[i] - Math.max(0, ...shifts)), 0, '', 1e-6),
      );
    }),
    SEEDED,
  );
});

test('it steps back from where the objective is undefined', () => {
  const barrier = ([x], gradient = []) => ((gradient[0] = 1 - 0.01 / x), x - 0.01 * Math.log(x));
  const { x, value } = minimise(
    barrier,
    [5],
    { lower: [-Infinity], upper: [Infinity], constraints: [] },
    1e-14,
  );
  assertClose(x[0], 0.01, 1e-5);
  assert.ok(Number.isFinite(value));
});
