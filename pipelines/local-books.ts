import type { BookUpdate } from '../src/engine/book-updates/messages.js';
import { BookClock } from '../src/sources/book-clock.js';
import { BookRecords } from '../src/store/book-records.js';
import type { Change } from '../src/store/checkpointer.js';
import { formatDay } from '../src/market/time.js';
import { BookEngine, type BookResult } from '../src/books/book-engine.js';
import type { PositionChange } from '../src/books/inputs.js';
import type { Position } from '../src/books/positions.js';
import { bookRulesFrom } from '../src/settings/book-rules.js';
import type { Settings } from '../src/settings/definitions.js';

/** The books' stage in the process of the symbols' stage, with which it commits. */
export class LocalBooks {
  readonly engine: BookEngine;
  private readonly records: BookRecords<null>;
  private readonly unapplied: PositionChange[];
  private readonly clock: BookClock;

  constructor(settings: Settings, positions: readonly Position[], stored: ReadonlyMap<string, string>) {
    const documents = new Map<string, unknown>();
    this.records = new BookRecords(stored, documents);
    this.engine = new BookEngine(bookRulesFrom(settings), documents);
    this.clock = new BookClock(this.engine);
    this.unapplied = this.engine.changesTo(positions);
  }

  /** `caughtUpMs` is the time up to which a live input has been read, or Infinity at the end of all input. */
  async process(updates: readonly BookUpdate[], caughtUpMs = 0): Promise<BookResult> {
    const { engine } = this;
    const receivedAtMs = Date.now();
    const inputs = updates.map((message) => ({ message, receivedAtMs }));
    const first = await engine.process({ positions: this.unapplied.splice(0), inputs });
    const due = this.clock.dueMessages(caughtUpMs);
    if (due === undefined) return first;
    const second = await engine.process({ inputs: due.map((message) => ({ message, receivedAtMs })) });
    return {
      events: first.events.concat(second.events),
      documents: new Map([...first.documents, ...second.documents]),
      touched: new Set([...first.touched, ...second.touched]),
    };
  }

  /** For an input that has ended with its days left open, and so with no deadline. */
  waits(): string[] {
    return [...this.engine.runners].flatMap(
      ([
        book,
        {
          awaited: { day, symbols },
        },
      ]) => {
        const others = symbols.length > 1 ? ` and ${symbols.length - 1} more` : '';
        return symbols.length > 0
          ? [`the book ${book} is still waiting for ${symbols[0]}${others} to close ${formatDay(day)}`]
          : [];
      },
    );
  }

  changes({ documents }: BookResult): Change[] {
    return documents.size > 0 ? this.records.changes(documents, null) : [];
  }
}
