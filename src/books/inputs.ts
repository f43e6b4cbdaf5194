import type { BookUpdate } from '../engine/book-updates/messages.js';
import type { RejectedEvent } from '../engine/events.js';
import type { Day } from '../market/time.js';
import type { Amount } from './positions.js';

/** The clock's part, which a driver supplies and commits like any input. */
export type ClockMessage =
  /** Closes the book's days through this one, whatever they still wait for. */
  | { readonly type: 'deadline'; readonly book: string; readonly day: Day }
  /** Believes the crossings of VaR that were received by this time, and still stand. */
  | { readonly type: 'confirm'; readonly book: string; readonly receivedByMs: number };

export interface BookInput {
  readonly message: BookUpdate | ClockMessage | RejectedEvent;
  readonly receivedAtMs: number;
}

export interface PositionChange {
  readonly book: string;
  readonly symbol: string;
  /** Null removes the position. */
  readonly amount: Amount | null;
}

export interface BookBatch {
  /** They apply before the inputs. */
  readonly positions?: readonly PositionChange[];
  /** If given, every position that is in neither list is removed. */
  readonly staying?: readonly Omit<PositionChange, 'amount'>[];
  readonly inputs: readonly BookInput[];
}
