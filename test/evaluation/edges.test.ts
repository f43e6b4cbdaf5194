import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assess, assessDistribution } from '#src/evaluation/assess.js';
import { compareRecords } from '#src/evaluation/comparison.js';
import { limitRecord } from '#src/evaluation/record.js';
import { basel } from '#src/evaluation/tests/basel.js';
import { faultsOf } from '#src/evaluation/verdict.js';
import { assertClose, assertFinite, reference } from '../support/assertions.ts';

/** A constant forecast, exceeded alike on the chosen days. */
function recordOf(days, isHit, { level = 0.99, hitPit = 0.004, valueAtRisk = 0.02 } = {}) {
  const each = (value) => Array.from({ length: days }, (_, day) => value(isHit(day)));
  const figures = {
    returns: each((hit) => (hit ? -0.03 : 0.001)),
    var: each(() => valueAtRisk),
    es: each(() => 0.025),
    pit: each((hit) => (hit ? hitPit : 0.6)),
  };
  return limitRecord(figures, level, 'long');
}

function everyTest(record) {
  return { ...assess(record, 1).tests, ...assessDistribution(record.tailPit, 1) };
}

const PATTERNS = {
  'no exceedance': () => false,
  'one exceedance, on the first day': (day) => day === 0,
  'one exceedance, later': (day) => day === 11,
  'evenly spaced exceedances': (day) => day % 10 === 9,
  'nothing but exceedances': () => true,
};

for (const [name, isHit] of Object.entries(PATTERNS)) {
  test(`every figure is defined for ${name}`, () => {
    for (const days of [1, 2, 4, 5, 12, 21, 250]) {
      for (const options of [{}, { hitPit: 0, level: 0.9999 }, { hitPit: 0.375 * 0.8125, level: 0.625 }]) {
        const record = recordOf(days, isHit, options);
        const rival = recordOf(days, isHit, { ...options, valueAtRisk: 0.021 });
        const tests = everyTest(record);
        const comparison = compareRecords(new Map(Object.entries({ record, twin: record, rival })), 1);
        assertFinite({ tests, comparison, scores: assess(record, 1).scores }, `${days} days`);
        for (const [test, { pValue }] of Object.entries(tests))
          assert.ok(pValue >= 0 && pValue <= 1, `${test} over ${days} days: ${pValue}`);
      }
    }
  });
}

test('every test says when the sample is too short, and only then', () => {
  for (const [name, { tooShort }] of Object.entries(everyTest(recordOf(15, (day) => day % 7 === 0))))
    assert.equal(tooShort, true, name);
  const [{ returns, figures, level, side }] = reference('evaluation').cases;
  for (const [name, { tooShort }] of Object.entries(
    everyTest(limitRecord({ returns, ...figures }, level, side)),
  ))
    assert.equal(tooShort, undefined, name);
});

test('the seed decides the simulated p-values and nothing else', () => {
  const [{ returns, figures, level, side, simulated }] = reference('evaluation').cases;
  const [first, other, again] = [1, 2, 1].map((seed) =>
    assess(limitRecord({ returns, ...figures }, level, side), seed),
  );
  assert.deepEqual(again, first);
  assert.notDeepEqual(other, first);
  for (const [name, result] of Object.entries(first.tests)) {
    assert.equal(other.tests[name].statistic, result.statistic, name);
    if (!(name in simulated)) assert.equal(other.tests[name].pValue, result.pValue, name);
  }
});

test("the zones are Basel's, and a few clean days are green", () => {
  const zone = (days, hits) => basel(recordOf(days, (day) => day < hits)).zone;
  assert.deepEqual(
    [0, 4, 5, 9, 10, 250].map((hits) => zone(250, hits)),
    ['green', 'green', 'amber', 'amber', 'red', 'red'],
  );
  assert.equal(zone(3, 0), 'green');
});

test("the violation ratio and Sermpinis's loss match their formulas worked by hand", () => {
  const { scores } = assess(
    recordOf(100, (day) => day < 4),
    1,
  );
  assertClose(scores.violationRatio, 0.04, 1e-12);
  assertClose(scores.exceededOverDue, 4, 1e-12);
  assertClose(scores.sermpinisLoss, 0.03 ** 2 + 0.01 ** 2, 1e-12);
  assertClose(
    assess(
      recordOf(100, () => false),
      1,
    ).scores.sermpinisLoss,
    0.01 ** 2,
    1e-12,
  );
});

test('an ES that is not a loss skips what divides by it, and says so', () => {
  const record = recordOf(200, (day) => day % 50 === 0);
  record.es[7] = 0;
  const { tests, scores, skipped } = assess(record, 1);
  assert.deepEqual(skipped, { needEs: ['mcNeilFrey', 'acerbiSzekely'] });
  assert.deepEqual([tests.mcNeilFrey, scores.fz0], [undefined, null]);
  assert.equal(
    compareRecords(new Map(Object.entries({ record, rival: recordOf(200, () => false) })), 1).score,
    'pinball',
  );
});

test('the verdict names each fault', () => {
  const faults = (days, isHit) => faultsOf(assess(recordOf(days, isHit), 1), 0.99);
  assert.deepEqual(
    faults(1000, (day) => day % 100 === 50),
    [],
  );
  assert.deepEqual(
    faults(1000, (day) => day % 50 === 25),
    ['too many exceedances'],
  );
  assert.deepEqual(
    faults(1000, () => false),
    ['too few exceedances'],
  );
  assert.deepEqual(
    faults(1000, (day) => day >= 500 && day < 510),
    ['exceedances not independent'],
  );
  assert.deepEqual(
    faults(20, () => true),
    ['too many exceedances'],
  );
  const deep = recordOf(1000, (day) => day % 100 === 50);
  for (const day of deep.hitDays) deep.loss[day] = 0.05 + day / 1e5;
  assert.deepEqual(faultsOf(assess(deep, 1), 0.99), ['ES too low']);
});
