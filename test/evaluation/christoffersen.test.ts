import assert from 'node:assert/strict';
import { test } from 'node:test';
import { christoffersen } from '#src/evaluation/christoffersen.js';
import { fz0Loss, pinballLoss } from '#src/evaluation/scores.js';
import { assertClose, assertFinite, reference } from '../support/assertions.ts';

for (const expected of reference('laws').christoffersen) {
  test(`${expected.hitDays.length} hits in ${expected.days} days match scipy's G-tests`, () => {
    const tests = christoffersen(
      Array.from({ length: expected.days }, (_, day) => expected.hitDays.includes(day)),
      expected.level,
    );
    for (const name of ['uc', 'ind', 'cc']) {
      assertClose(tests[name].statistic, expected[name].statistic, 1e-9, name, 1e-12);
      assertClose(tests[name].pValue, expected[name].pValue, 1e-7, name);
    }
  });
}

test('a short record gets finite figures, marked as too short', () => {
  for (const record of [[], [true], [false, true], new Array(99).fill(false)]) {
    assertFinite(christoffersen(record, 0.99));
    assert.equal(christoffersen(record, 0.99).cc.tooShort, true);
  }
  assert.equal(christoffersen(new Array(100).fill(false), 0.99).cc.tooShort, undefined);
  assert.throws(() => christoffersen([true], 99), /level 99/);
});

test('scores match their formulas worked by hand', () => {
  const forecast = { var: 0.02, es: 0.025 };
  assertClose(fz0Loss({ ...forecast, loss: -0.01 }, 0.975), 0.8 + Math.log(0.025) - 1, 1e-12);
  assertClose(fz0Loss({ ...forecast, loss: 0.03 }, 0.975), 16 + 0.8 + Math.log(0.025) - 1, 1e-12);
  assertClose(pinballLoss({ ...forecast, loss: -0.01 }, 0.975), 0.00075, 1e-12);
  assertClose(pinballLoss({ ...forecast, loss: 0.03 }, 0.975), 0.00975, 1e-12);
});
