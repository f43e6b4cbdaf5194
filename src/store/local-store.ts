import type { FormerName } from '../engine/names/former-names.js';
import type { SymbolState } from '../engine/state/state.js';
import { BookRecords } from './book-records.js';
import { Checkpointer, type Change } from './checkpointer.js';
import { restore } from './restore.js';
import { readingState, type SqliteStore } from './sqlite-store.js';
import { CommittedEvents, hasChanges, type Changes, type Output, type Store } from './store.js';

/** The store of a process without Kafka. Symbols and books commit together, to SQLite if there is a state folder. */
export class LocalStore implements Store<unknown> {
  /** These four are as they were restored. */
  readonly states: SymbolState[];
  readonly formerNames: FormerName[];
  readonly bookDocuments = new Map<string, unknown>();
  readonly resumeMarks: Map<string, string>;
  private readonly checkpointer: Checkpointer;
  private readonly bookRecords: BookRecords<null> | undefined;
  private readonly newMarks = new Map<string, Change>();
  private held = new CommittedEvents();

  constructor(
    private readonly sqlite: SqliteStore | undefined,
    hasBooks: boolean,
  ) {
    const folder = sqlite?.folder ?? '';
    const records = readingState(folder, () => sqlite?.records() ?? new Map<string, string>());
    ({ states: this.states, formerNames: this.formerNames } = readingState(folder, () => restore(records)));
    if (hasBooks) this.bookRecords = readingState(folder, () => new BookRecords(records, this.bookDocuments));
    this.resumeMarks = new Map([...records].filter(([key]) => !key.includes(',')));
    this.checkpointer = new Checkpointer(this.states);
  }

  /** Holds an input's resume marks for the next commit. */
  mark(progress: Change | undefined): void {
    if (progress) this.newMarks.set(progress.key, progress);
  }

  add(output: Output): void {
    this.held.add(output);
  }

  commit({ symbols, books }: Changes): CommittedEvents | undefined {
    const { sqlite, held, newMarks } = this;
    const events = [...held.events, ...held.bookEvents];
    if (!hasChanges({ symbols, books }) && events.length + newMarks.size === 0) return undefined;
    if (sqlite) {
      const ofSymbols = this.checkpointer.changes(symbols?.touched ?? [], null, symbols?.names);
      const ofBooks = books?.documents.size ? this.bookRecords?.changes(books.documents, null) : [];
      sqlite.commit([...ofSymbols, ...newMarks.values(), ...(ofBooks ?? [])], events);
    }
    newMarks.clear();
    this.held = new CommittedEvents();
    return held;
  }
}
