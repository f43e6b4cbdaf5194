import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { DEFAULT_SEARCH } from '#src/fitting/pareto-fit.js';
import { FitPool } from '#src/workers/fit-pool.js';
import { seriesOfReturns } from '#src/models/series.js';
import { assertSameList } from '../support/assertions.ts';
import { returnsOf, ROOT, scratchFile, scratchFolder, simulatedBars } from '../support/data.ts';
import { barMessages, Driver } from '../support/engine.ts';

const OPTIONS = { models: ['garch:t:pareto'], window: 250 };
const bars = simulatedBars(300);

/** The real task, in a thread that dies the first so many times it is given one. */
function dyingTask(deaths) {
  const source = `
    import { readdirSync, writeFileSync } from 'node:fs';
    import run from ${JSON.stringify(pathToFileURL(`${ROOT}dist/src/workers/fit-task.js`))};
    const graves = ${JSON.stringify(scratchFolder())};
    export default (task) => {
      const count = readdirSync(graves).length;
      if (count >= ${deaths}) return run(task);
      writeFileSync(graves + '/' + count, '');
      if (count % 2 === 0) process.exit(1);
      setImmediate(() => { throw new Error('uncaught'); });
      return new Promise(() => {});
    };`;
  return pathToFileURL(scratchFile('task.mjs', source));
}

test('a crashed worker is replaced, and its fit redone', async (t) => {
  const pool = new FitPool({ ...DEFAULT_SEARCH, workers: 1 }, dyingTask(2));
  t.after(() => pool.close());
  assertSameList(
    await new Driver(OPTIONS, pool).send(barMessages(bars)),
    await new Driver(OPTIONS).send(barMessages(bars)),
  );
  assert.equal(pool.crashes, 2);
});

test('a fit that kills every worker stops the engine, and is not passed off as a refusal', async (t) => {
  const pool = new FitPool({ ...DEFAULT_SEARCH, workers: 1 }, dyingTask(99));
  t.after(() => pool.close());
  await assert.rejects(
    new Driver(OPTIONS, pool).send(barMessages(bars)),
    /fitting garch:t:pareto to X crashed 4 workers/,
  );
});

test('a fit that a close waits for goes first, and a cancelled one never runs', async () => {
  const pool = new FitPool({ ...DEFAULT_SEARCH, workers: 0 });
  const started = [];
  const jobs = [0, 1, 2, 3].map((i) =>
    pool.submit({ model: 'garch:normal', series: () => (started.push(i), seriesOfReturns(returnsOf(bars))) }),
  );
  jobs[3].hurry();
  jobs[1].cancel();
  await jobs[2].result;
  assert.deepEqual(started, [0, 3, 2]);
});
