// What passes from an engine to a store, for symbols and books, on Kafka and in SQLite.
import type { BookChanges } from '../books/book-engine.js';
import type { BookEvent } from '../books/events.js';
import type { BookUpdate } from '../engine/book-updates/messages.js';
import type { SymbolChanges } from '../engine/engine.js';
import type { EngineEvent } from '../engine/events.js';
import type { Handover } from '../engine/names/handover.js';

/** What an engine emits. It is handed on as it arises, as a close has too much of it to keep as objects. */
export interface Output {
  readonly events?: readonly EngineEvent[];
  readonly updates?: readonly BookUpdate[];
  readonly handovers?: readonly Handover[];
  readonly bookEvents?: readonly BookEvent[];
}

/** The state that has changed since the last commit. */
export interface Changes {
  readonly symbols?: SymbolChanges;
  readonly books?: BookChanges;
}

/** After a commit that fails, a store must be discarded with its engine. */
export interface Store<Batch> {
  /** Holds it for the next commit. */
  add(output: Output): void;
  /**
   * Writes the output, the changes and the input's position after this batch, all or nothing.
   * Returns the events that it kept, or undefined if nothing was new.
   */
  commit(changes: Changes, batch: Batch): Promise<CommittedEvents | undefined> | CommittedEvents | undefined;
}

export class CommittedEvents {
  readonly events: EngineEvent[] = [];
  readonly bookEvents: BookEvent[] = [];

  add({ events = [], bookEvents = [] }: Output, isKept?: (event: EngineEvent) => boolean): void {
    for (const event of events) if (isKept?.(event) ?? true) this.events.push(event);
    for (const event of bookEvents) this.bookEvents.push(event);
  }
}

export function hasChanges({ symbols, books }: Changes): boolean {
  const { dropped, formerNames } = symbols?.names ?? {};
  return [symbols?.touched, dropped, formerNames, books?.documents].some((changed) => changed?.size);
}
