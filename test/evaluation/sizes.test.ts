// The quick form of `npm run bench:tests`.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { rejectionRates } from '../../dist/bench/test-sizes.js';
import { slow } from '../support/data.ts';

const SAMPLE = { days: 600, level: 0.96 };

function testedRates(trial) {
  const rates = Object.entries(rejectionRates({ ...SAMPLE, ...trial }));
  return rates.filter(([name]) => name !== 'verdict' && !name.endsWith(' asymptotic'));
}

test('each test rejects a correct model about one time in twenty', slow(), () => {
  // Of 400 records, a true 5% falls outside these bounds less than once in 5000.
  for (const [name, rate] of testedRates({ model: 'correct', records: 400 }))
    assert.ok(rate >= 0.01 && rate <= 0.095, `${name} rejects ${rate}`);
});

test('each test rejects some wrong model at least four times as often', slow(), () => {
  const power = new Map();
  for (const model of ['too low', 'thin tails', 'static', 'no mean']) {
    for (const [name, rate] of testedRates({ model, days: 1500, records: 30 }))
      power.set(name, Math.max(rate, power.get(name) ?? 0));
  }
  for (const [name, rate] of power) assert.ok(rate >= 0.2, `${name} rejects ${rate} at most`);
});
