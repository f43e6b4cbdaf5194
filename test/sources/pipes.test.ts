import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { readEnvelopes } from '#src/sources/files/envelopes.js';
import { scratchFolder } from '../support/data.ts';
import { reading } from '../support/reading.ts';

/** The first messages out of a pipe that gets these pieces one by one, and stays open unless the last is null. */
async function piped(pieces, count) {
  const path = join(scratchFolder(), 'X');
  execFileSync('mkfifo', [path]);
  const messages = [];
  const done = (async () => {
    for await (const { envelopes } of readEnvelopes(path, { ...reading(), streaming: true }))
      if (messages.push(...envelopes.map(({ message }) => message)) >= count) break;
  })();
  const pipe = await open(path, 'w');
  for (const piece of pieces) await (piece === null ? pipe.close() : pipe.write(piece).then(() => sleep(20)));
  await done.finally(() => pipe.close());
  return messages.map((message) => message.price ?? message.bar?.close ?? message.reason);
}

test('rows flow while the pipe is open, and a bad first one does not set the format', async () => {
  const good = 'A,2024-01-12T10:00Z,101.125\n';
  assert.deepEqual(await piped(['symbol,time,price\n', good], 1), [101.125]);
  assert.deepEqual(await piped(['symbol,time,price\n', 'A,2024-01-12T09:00Z,"1,5"\n', good], 2), [
    'invalid-price',
    101.125,
  ]);
  assert.deepEqual(await piped(['symbol,time,price\n', 'A,2024-01-12,5\n', good], 2), [
    'invalid-field',
    101.125,
  ]);
  assert.deepEqual(await piped(['date,close\n', '2024-01-12,5\n', '2024-01-13,6\n'], 2), [5, 6]);
  assert.deepEqual(
    await piped([`Zeit;Kurs\n${'13.01.2024 10:00 UTC;5,5\n'.repeat(20)}`], 20),
    new Array(20).fill(5.5),
  );
});

test("a vendor's daily file in a pipe is read to its end, and sorted", async () => {
  assert.deepEqual(await piped(['Date,Close\n01/16/2024,3\n', '01/12/2024,2\n', null], 2), [2, 3]);
  assert.deepEqual(
    await piped(['date,close\n2024-01-16,3\n2024-01-15,2\n2024-01-12,1\n', null], 3),
    [1, 2, 3],
  );
});
