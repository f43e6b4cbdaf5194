// Drives both stages as a process without Kafka does, with the clock under the test's control.
import { catchUpCloses } from '#src/sources/close-messages.js';
import { BookRecords } from '#src/store/book-records.js';
import { BookEngine } from '#src/books/book-engine.js';
import { readPosition } from '#src/books/positions.js';
import { bookRulesFrom, updateRulesFrom } from '#src/settings/book-rules.js';
import { seededRandom } from '#src/numerics/random.js';
import { dateAfter } from './data.ts';
import { Driver } from './engine.ts';

/** `{ A: { X: 100, Y: { quantity: 2 } } }` as positions. */
export function positionsOf(books) {
  return Object.entries(books).flatMap(([book, held]) =>
    Object.entries(held).map(([symbol, amount]) =>
      readPosition({ book, symbol, ...(typeof amount === 'number' ? { value: amount } : amount) }),
    ),
  );
}

export class BookDriver {
  /** What a store would hold of the books. */
  records = new Map();

  constructor(books, options = {}, symbols = new Driver({ levels: [0.99, 0.95], ...options })) {
    this.symbols = symbols;
    this.positions = positionsOf(books);
    this.restart();
  }

  /** Goes on from the stored records alone, as a new process would. */
  restart() {
    const { settings, engine } = this.symbols.restart();
    engine.rules.updateRules = { ...updateRulesFrom(settings, []), isHeld: () => true };
    const documents = new Map();
    this.stored = new BookRecords(this.records, documents);
    this.engine = new BookEngine(bookRulesFrom(settings), documents);
    return this;
  }

  async process(messages, positions = this.engine.changesTo(this.positions)) {
    const inputs = messages.map((message) => ({
      message: JSON.parse(JSON.stringify(message)),
      receivedAtMs: this.symbols.nowMs,
    }));
    this.result = await this.engine.process({ positions, inputs });
    this.changes = this.stored.changes(this.result.documents, null);
    for (const { key, value } of this.changes) {
      if (value === null) this.records.delete(key);
      else this.records.set(key, value);
    }
    return this.result.events;
  }

  /** Returns the books' events. The symbols' are in `symbols.result`. */
  async send(...messages) {
    await this.symbols.send(
      catchUpCloses(this.symbols.engine).map(({ text }) => text),
      ...messages,
    );
    return this.process(this.symbols.result.updates);
  }

  hold(books) {
    this.positions = positionsOf(books);
    return this.process([]);
  }

  /** Lets time pass, and commits what that makes due. */
  wait(seconds) {
    this.symbols.nowMs += 1000 * seconds;
    return this.process(this.engine.dueMessages(this.symbols.nowMs, 0));
  }
}

/** Closes on consecutive days from 2010-01-01, of series that share a heavy-tailed factor. */
export function correlatedBars(symbols, count, seed = 1, loading = 0.8) {
  const random = seededRandom(seed);
  const factor = Array.from(
    { length: count },
    () => random.normal() * (random.uniform() < 0.05 ? 2.5 : 0.85),
  );
  const barsOf = (close = 100) =>
    factor.map((shock, day) => {
      close *= Math.exp(0.01 * (loading * shock + Math.sqrt(1 - loading ** 2) * random.normal()));
      return { date: dateAfter('2010-01-01', day), close: Number(close.toPrecision(8)) };
    });
  return Object.fromEntries(symbols.map((symbol) => [symbol, barsOf()]));
}

/** A book's state as the engine holds it. */
export const bookOf = ({ engine }, name = 'A') => engine.runners.get(name).context.book;
