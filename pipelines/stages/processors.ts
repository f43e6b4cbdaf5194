// The two engines as the `step` stage drives them: each alone on Kafka, and one behind the other without it.
import type { BookEngine } from '../../src/books/book-engine.js';
import type { BookBatch, BookInput } from '../../src/books/inputs.js';
import type { Position } from '../../src/books/positions.js';
import type { Engine } from '../../src/engine/engine.js';
import type { Envelope } from '../../src/market/messages.js';
import { BookClock } from '../../src/sources/book-clock.js';
import type { Processor } from './stages.js';

interface SymbolBatch {
  readonly envelopes: readonly Envelope[];
  /** The time up to which a live input has been read, or Infinity at the end of all input. */
  readonly caughtUpMs?: number;
}

export function symbols(engine: Engine): Processor<SymbolBatch> {
  return {
    async *step({ envelopes }) {
      yield* engine.step(envelopes);
      engine.startFits();
    },
    finish: () => ({ symbols: engine.takeChanges() }),
  };
}

export function books(engine: BookEngine): Processor<BookBatch> {
  return {
    async *step(batch) {
      yield { bookEvents: await engine.step(batch) };
    },
    finish: () => ({ books: engine.takeChanges() }),
  };
}

/** The books take the symbols' updates just before each commit. The first gives them these positions, and no others. */
export function symbolsAndBooks(
  engine: Engine,
  bookEngine: BookEngine,
  positions: readonly Position[],
): Processor<SymbolBatch> {
  const clock = new BookClock(bookEngine);
  const [messages, unapplied] = [[] as BookInput['message'][], bookEngine.changesTo(positions)];
  return {
    async *step(batch) {
      for await (const output of symbols(engine).step(batch)) {
        for (const update of output.updates ?? []) messages.push(update);
        yield output;
      }
    },
    async finish({ caughtUpMs }) {
      const receivedAtMs = Date.now();
      const stepBooks = (given: BookInput['message'][]): ReturnType<BookEngine['step']> =>
        bookEngine.step({
          positions: unapplied.splice(0),
          inputs: given.map((message) => ({ message, receivedAtMs })),
        });
      const bookEvents = await stepBooks(messages.splice(0));
      const due = clock.dueMessages(caughtUpMs);
      return {
        bookEvents: due.length > 0 ? bookEvents.concat(await stepBooks(due)) : bookEvents,
        symbols: engine.takeChanges(),
        books: bookEngine.takeChanges(),
      };
    },
  };
}
