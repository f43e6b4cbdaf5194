// Inputs in the shape of real feeds and downloads, each through the command that a user would give.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { csvRows, ROOT, slow } from '../support/data.ts';
import { ofType } from '../support/engine.ts';
import { Tailwatch } from '../support/process.ts';

const input = (name) => join(ROOT, 'test/cli/prints', name);

async function finished(...args) {
  const command = new Tailwatch(args);
  assert.equal(await command.exited, 0, command.stderr);
  return command;
}

async function run(name) {
  const flags = '--preset polygon --market us-equity --model riskmetrics --level 0.99 --port 0'.split(' ');
  const { events } = await finished('run', input(name), '--history', input('KO.csv'), ...flags);
  return events.filter(({ history }) => !history);
}

async function lastBar(name, ...flags) {
  const { close, log_return } = csvRows((await finished('bars', input(name), ...flags)).stdout).at(-1);
  return [close, log_return.toFixed(6)];
}

describe('prints that are not prices', slow({ concurrency: 2 }), () => {
  test('a contingent trade and an average-price odd lot set no low, close or breach', async () => {
    const events = await run('sale-conditions.jsonl');
    assert.deepEqual(
      ofType(events, 'bar').map(({ low, close }) => [low, close]),
      [[100, 100.2]],
    );
    assert.deepEqual(ofType(events, 'breach'), []);
  });

  test('the closing print is the close, and the official bar agrees with it', async () => {
    const events = await run('closing-auction.jsonl');
    assert.deepEqual(
      ofType(events, 'bar').map(({ close }) => close),
      [97.5],
    );
    assert.deepEqual(
      ofType(events, 'breach').map(({ when }) => when),
      ['intraday', 'close'],
    );
    assert.deepEqual(ofType(events, 'rejected'), []);
  });

  test('the auction is found by its size among plain ticks', async () => {
    assert.deepEqual(await lastBar('sized-auction.csv', '--market', 'us-equity'), [59, '-0.023452']);
  });

  test('stub quotes do not confirm one another', async () => {
    assert.deepEqual(await lastBar('stub-quotes.csv'), [20.04, '0.000999']);
  });

  test("a roll's return is from the new contract's previous price", async () => {
    const { stdout } = await finished('bars', input('futures-roll.csv'), '--time-zone', 'UTC');
    assert.equal(csvRows(stdout)[2].log_return.toFixed(6), '0.000966');
  });

  test('flat weekend rows without a volume are not days', async () => {
    const { stdout } = await finished('bars', input('weekend-fillers.csv'), '--market', 'us-equity');
    assert.deepEqual(
      csvRows(stdout).map(({ date }) => date),
      ['2023-03-16', '2023-03-17', '2023-03-20'],
    );
  });
});
