import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { lastValueFrom, toArray } from 'rxjs';
import { pull } from '#pipelines/pull.js';
import { awaiting } from '#pipelines/stages.js';
import { Tailwatch } from '../support/process.ts';

test('the next batch is not asked for until the sink is done with the last', async () => {
  const order = [];
  async function* source() {
    for (const batch of [1, 2, 3]) yield (order.push(`read ${batch}`), batch);
  }
  const sink = awaiting((batch) => sleep(5).then(() => void order.push(`wrote ${batch}`)));
  assert.deepEqual(await lastValueFrom(pull(source(), sink).pipe(toArray())), [1, 2, 3]);
  assert.deepEqual(order, ['read 1', 'wrote 1', 'read 2', 'wrote 2', 'read 3', 'wrote 3']);
});

test('while nobody reads its output, `run` takes in no more input, and afterwards loses none', async () => {
  const run = new Tailwatch(['run', '-']);
  await run.ready();
  run.child.stdout.pause();
  // Each line becomes a rejected event. Twenty megabytes are on offer.
  const chunk = `{"symbol":"X","padding":"${'x'.repeat(972)}"}\n`.repeat(100);
  let taken = 0;
  const writing = (async () => {
    for (; taken < 200; taken++) await new Promise((resolve) => run.child.stdin.write(chunk, resolve));
    run.child.stdin.end();
  })();
  for (let before = -1; taken !== before; await sleep(700)) before = taken;
  assert.ok(taken < 25, `${taken} of 200 chunks were taken`);

  run.child.stdout.resume();
  await writing;
  assert.equal(await run.exited, 0);
  assert.equal(run.events.length, 20_000);
});
