import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import {
  cell,
  dropBefore,
  emptyTable,
  endRow,
  frozen,
  packScores,
  rowsOf,
  settleRows,
} from '#src/engine/state/rolling-table.js';
import { simulatedBars } from '../support/data.ts';
import { Driver, history } from '../support/engine.ts';

const COLUMNS = 8;
const row = fc.array(fc.oneof(fc.double(), fc.constantFrom(0, -0, 1, NaN, Infinity, 0.01)), {
  minLength: COLUMNS,
  maxLength: COLUMNS,
});
const steps = fc.array(
  fc.record({
    rows: fc.array(row, { minLength: 1, maxLength: 20 }),
    kept: fc.integer({ min: 1, max: 40 }),
    saves: fc.boolean(),
  }),
  { maxLength: 12 },
);

for (const save of [settleRows, packScores]) {
  test(`${save.name} changes no number, nor does anything change a frozen copy`, () => {
    const holds = (table, all) => {
      assert.deepEqual([...rowsOf(table, table.firstRow, endRow(table))], all.slice(table.firstRow).flat());
      for (let at = table.firstRow; at < all.length; at += 5)
        assert.equal(cell(table, at, at % COLUMNS), all[at][at % COLUMNS]);
    };
    const property = fc.property(steps, (each) => {
      const [table, all, copies] = [emptyTable(COLUMNS), [], []];
      for (const { rows, kept, saves } of each) {
        all.push(...rows);
        table.values.push(...rows.flat());
        dropBefore(table, all.length - kept);
        if (saves) save(table);
        holds(table, all);
        copies.push([frozen(table), [...all]]);
      }
      for (const [copy, then] of copies) holds(copy(), then);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
}

test("a model's scores pack to under half their size", async () => {
  const driver = new Driver({ models: ['garch:normal:mle'], window: 250 });
  await driver.send(history(simulatedBars(510)));
  const { settled, settledRows, columns } = driver.engine.symbols.get('X').state.models[0].scores;
  assert.equal(settledRows, 248);
  assert.ok(settled.blocks.join('').length < 0.5 * 8 * columns * settledRows);
});
