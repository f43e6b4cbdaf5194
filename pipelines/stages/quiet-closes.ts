import type { Engine } from '../../src/engine/engine.js';
import { quietCloses, SETTLE_MS } from '../../src/sources/close-messages.js';
import type { InputBatch } from '../../src/store/resume.js';

const CHECK_EVERY_MS = 1000;
/** A pipe that gives nothing for this long has been read to its end. */
const DRAINED_MS = 2;

function isSettledWithin(promise: Promise<unknown>, limitMs: number): Promise<boolean> {
  return new Promise((resolve) => {
    // After a stall a timer fires before waiting data is read, so the verdict waits one more turn.
    const timer = setTimeout(() => setImmediate(resolve, false), limitMs);
    const settled = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    promise.then(settled, settled);
  });
}

/** Adds `close` messages to a piped feed, for the days that the clock has ended, whenever nothing is waiting in it. */
export async function* withQuietCloses(
  batches: AsyncIterable<InputBatch>,
  engine: Engine,
): AsyncGenerator<InputBatch> {
  const iterator = batches[Symbol.asyncIterator]();
  let checkedMs = Date.now();
  let latestTickMs = 0;
  const settledMs = Date.now() + SETTLE_MS;
  for (;;) {
    const pending = iterator.next();
    if (Date.now() - checkedMs >= CHECK_EVERY_MS && !(await isSettledWithin(pending, DRAINED_MS))) {
      checkedMs = Date.now();
      // A writer that is catching up leaves short gaps too, but its ticks' times give it away.
      yield { envelopes: quietCloses(engine, checkedMs, latestTickMs) };
    }
    for (
      let silentMs = Date.now();
      !(await isSettledWithin(pending, CHECK_EVERY_MS));
      silentMs = Date.now()
    ) {
      if (silentMs >= settledMs) yield { envelopes: quietCloses(engine, silentMs) };
    }
    const next = await pending;
    if (next.done) return;
    const last = next.value.envelopes.findLast(({ message }) => message.type === 'tick')?.message;
    if (last?.type === 'tick') latestTickMs = last.timeMs;
    yield next.value;
  }
}
