import assert from 'node:assert/strict';
import { test } from 'node:test';
import { compare, evaluate } from '#src/index.js';
import { andersonDarlingSurvival } from '#src/numerics/anderson-darling.js';
import { assertClose, reference } from '../support/assertions.ts';

const { cases, andersonDarlingSurvival: survivals } = reference('evaluation');

/** Within 3.5 standard errors of our draws against 4000 or more. A two-sided p-value is twice a share. */
function assertSameChance(actual, expected, label, { sides = 1, stopsEarly = false } = {}) {
  const share = expected / sides;
  const draws = stopsEarly ? Math.min(999, 100 / share) : 999;
  const standardError = Math.sqrt(share * (1 - share) * (1 / draws + 1 / 4000));
  assertClose(actual, expected, 0, label, sides * (3.5 * standardError + 0.001));
}

function assertSameFigures(actual, expected, label, relative = 1e-6) {
  for (const [key, figures] of Object.entries(expected)) {
    [figures]
      .flat()
      .forEach((figure, i) =>
        assertClose([actual[key]].flat()[i], figure, relative, `${label} ${key}`, 1e-12),
      );
  }
}

for (const { returns, figures, rivals, level, side, ...expected } of cases) {
  const label = `${returns.length} days at ${level}, ${side}`;
  const { tests, distribution } = evaluate(returns, figures, { level, side });

  test(`${label}: exact tests match scipy and statsmodels`, () => {
    for (const [name, result] of Object.entries(expected.exact)) assertSameFigures(tests[name], result, name);
  });

  test(`${label}: simulated tests match vartests, statsmodels and plain simulations`, () => {
    for (const [name, { pValue, ...exact }] of Object.entries(expected.simulated)) {
      assertSameFigures(tests[name], exact, name);
      assertSameChance(
        tests[name].pValue,
        pValue,
        name,
        name === 'kmEs' ? { sides: 2 } : { stopsEarly: true },
      );
    }
  });

  test(`${label}: tests of the whole distribution match statsmodels, scipy and goftest`, () => {
    // statsmodels' own search for Berkowitz's likelihood stops at about five digits.
    for (const [name, result] of Object.entries(expected.distribution))
      assertSameFigures(distribution[name], result, name, name === 'berkowitz' ? 1e-4 : 1e-6);
  });

  test(`${label}: no test lacks a reference`, () => {
    assert.deepEqual(
      Object.keys({ ...tests, ...distribution }).sort(),
      [
        'uc',
        'ind',
        'cc',
        ...Object.keys({ ...expected.exact, ...expected.simulated, ...expected.distribution }),
      ].sort(),
    );
  });

  test(`${label}: comparisons match statsmodels and arch`, () => {
    const { ranking, dieboldMariano } = compare(returns, { half: figures, ...rivals }, { level, side });
    assert.deepEqual(
      ranking.map(({ model }) => model),
      Object.keys(expected.fz0).sort((a, b) => expected.fz0[a] - expected.fz0[b]),
    );
    for (const { model, meanScore, pValue } of ranking) {
      assertClose(meanScore, expected.fz0[model], 1e-12, model);
      assertSameChance(pValue, expected.confidenceSet[model], model);
    }
    assert.equal(dieboldMariano.length, 3);
    for (const pair of dieboldMariano)
      assertSameFigures(pair, expected.dieboldMariano[`${pair.better} ${pair.worse}`], 'Diebold-Mariano');
  });
}

test('the limiting law of A² matches goftest', () => {
  for (const [score, chance] of survivals)
    assertClose(andersonDarlingSurvival(score), chance, 1e-6, `${score}`);
});
