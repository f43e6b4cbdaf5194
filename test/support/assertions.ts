import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';

export function assertClose(actual, expected, relative, label = '', absolute = 0) {
  const isClose = Math.abs(actual - expected) <= relative * Math.abs(expected) + absolute;
  assert.ok(
    typeof actual === 'number' && isClose,
    `${label}: ${actual} is not within ${relative} of ${expected}`,
  );
}

/** Every number in it, however deep, is finite. */
export function assertFinite(value, path = 'value') {
  if (typeof value === 'number') assert.ok(Number.isFinite(value), `${path} is ${value}`);
  else if (value && typeof value === 'object') {
    for (const [key, inner] of Object.entries(value)) assertFinite(inner, `${path}.${key}`);
  }
}

/** Like deepEqual on long lists, but names the first difference and does not print them whole. */
export function assertSameList(actual, expected, label = 'lists') {
  for (let i = 0; i < Math.max(actual.length, expected.length); i++) {
    const [got, wanted] = [actual[i], expected[i]].map((item) => JSON.stringify(item));
    assert.ok(
      got === wanted,
      `${label} differ at ${i} of ${actual.length} and ${expected.length}:\n${got}\n${wanted}`,
    );
  }
}

export function reference(name) {
  return JSON.parse(readFileSync(new URL(`../reference/${name}.json`, import.meta.url), 'utf8'));
}

/** The options that make a property test seeded and quick. */
export const SEEDED = { seed: 20261220, numRuns: 200 };

/** An objective's gradient against central differences of its value. */
export function assertGradient(objective, x, label = '') {
  const gradient = x.map(() => 0);
  objective(x, gradient);
  const largest = Math.max(...gradient.map(Math.abs));
  assert.ok(largest > 0, `${label} has no slope`);
  x.forEach((value, i) => {
    const [above, below] = [1e-5, -1e-5].map((step) => objective(x.with(i, value + step)));
    assertClose(gradient[i], (above - below) / 2e-5, 1e-5, `${label}, derivative ${i}`, 1e-7 * largest);
  });
}
