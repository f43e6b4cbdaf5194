import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { lastValueFrom, toArray } from 'rxjs';
import { pull } from '#pipelines/stages/pull.js';
import { awaiting } from '#pipelines/stages/stages.js';
import runFitTask from '#src/workers/fit-task.js';
import { simulatedBars, slow } from '../support/data.ts';
import { barMessages, Driver, history, ofType } from '../support/engine.ts';
import { Tailwatch } from '../support/process.ts';

const instantFitter = {
  submit: ({ model, series }) => ({
    result: Promise.resolve(runFitTask({ model, series: series(), options: {} })),
    hurry() {},
    cancel() {},
  }),
};

test('the next batch is not asked for until the sink is done with the last', async () => {
  const order = [];
  async function* source() {
    for (const batch of [1, 2, 3]) yield (order.push(`read ${batch}`), batch);
  }
  const sink = awaiting((batch) => sleep(5).then(() => void order.push(`wrote ${batch}`)));
  assert.deepEqual(await lastValueFrom(pull(source(), sink).pipe(toArray())), [1, 2, 3]);
  assert.deepEqual(order, ['read 1', 'wrote 1', 'read 2', 'wrote 2', 'read 3', 'wrote 3']);
});

test('a close of many symbols leaves the event loop turns for heartbeats, and loses no input that waits for a fit', async () => {
  const bars = simulatedBars(103);
  const symbols = Array.from({ length: 200 }, (_, i) => `S${i}`);
  const driver = new Driver({ models: ['riskmetrics:t'], window: 100 }, instantFitter);
  let [turns, isDone] = [0, false];
  const countTurn = () => isDone || (turns++, setImmediate(countTurn));
  setImmediate(countTurn);
  const events = await driver.send(
    symbols.map((symbol) => history(bars.slice(0, 101), symbol)),
    bars.slice(101).flatMap((bar) => symbols.flatMap((symbol) => barMessages([bar], symbol))),
  );
  isDone = true;
  assert.ok(turns >= 20, `${turns} turns`);
  assert.equal(ofType(events, 'forecast').length, 3 * 200);
});

test(
  'while nobody reads its output, `run` takes in no more input, and afterwards loses none',
  slow(),
  async () => {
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
  },
);
