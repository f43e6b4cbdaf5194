import assert from 'node:assert/strict';
import { test } from 'node:test';
import { seededRandom } from '#src/numerics/random.js';
import { updateRulesFrom } from '#src/settings/book-rules.js';
import { assertSameList } from '../support/assertions.ts';
import { Driver } from '../support/engine.ts';
import { workload } from '../support/workload.ts';

for (const [name, options, isShared] of [
  ['round the clock', {}, false],
  ['in trading hours, with books', { market: 'us-equity', markSeconds: 3600, levels: [0.7, 0.99] }, true],
]) {
  test(`ticks in the fast lanes leave the events, book updates and stored state of the step alone, ${name}`, async () => {
    const { histories, days } = workload({ seed: 3, symbols: 4, days: 25, ticksPerDay: 150 });
    const [fast, plain] = [0, 1].map(() => new Driver({ monitoredDays: 0, ...options }));
    plain.engine.lanes.open = () => undefined;
    const take = fast.engine.lanes.take.bind(fast.engine.lanes);
    let taken = 0;
    fast.engine.lanes.take = (...given) => take(...given) && ++taken > 0;
    for (const { engine, settings } of isShared ? [fast, plain] : [])
      engine.rules.updateRules = { ...updateRulesFrom(settings, []), isHeld: () => true };

    const random = seededRandom(1);
    for (const rest = [...histories, ...days.flat()]; rest.length > 0;) {
      const batch = rest.splice(0, 1 + random.below(100));
      // Some come late, some live, and some before their time.
      const nowMs = (batch.findLast(({ time }) => time)?.time ?? 2e12) + 3e6 * random.normal();
      for (const driver of [fast, plain])
        await Object.assign(driver, { nowMs: batch[0].bars ? 2e12 : nowMs }).send(batch);
      assertSameList(fast.result.events, plain.result.events);
      assertSameList(fast.result.updates, plain.result.updates);
      assert.deepEqual(
        [fast.counts, new Map(fast.changes.map(Object.values))],
        [plain.counts, new Map(plain.changes.map(Object.values))],
      );
    }
    assert.ok(taken > (isShared ? 100 : 5000), `${taken} taken`);
  });
}
