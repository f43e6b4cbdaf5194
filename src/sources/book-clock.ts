import type { BookEngine } from '../books/book-engine.js';
import type { ClockMessage } from '../books/inputs.js';

const CHECK_EVERY_MS = 500;

/** The messages that drivers supply to the books as time passes. */
export class BookClock {
  private readonly startedMs = Date.now();
  private checkedMs = 0;

  constructor(private readonly engine: BookEngine) {}

  /** For an input that has been read up to this time. None if the last check was too recent. */
  dueMessages(caughtUpMs = 0): ClockMessage[] {
    if (caughtUpMs < this.checkedMs + CHECK_EVERY_MS) return [];
    this.checkedMs = caughtUpMs;
    return this.engine.dueMessages(caughtUpMs, this.startedMs);
  }
}
