// How the books' state is cut into documents, so that a commit writes only what changed. docs/books.md has the table.
import type { DayUpdate } from '../engine/book-updates/messages.js';
import type { Day } from '../market/time.js';
import type { Amount } from './positions.js';
import {
  newBook,
  type Book,
  type BookHeader,
  type Holding,
  type ScoredBookDay,
  type Valuation,
} from './state.js';

/** At some hundred bytes each, far below what Kafka takes in one record. */
export const HOLDINGS_PER_PART = 1000;

export function partsOf(holdings: readonly Holding[]): Holding[][] {
  return Array.from({ length: Math.ceil(holdings.length / HOLDINGS_PER_PART) }, (_, part) =>
    holdings.slice(part * HOLDINGS_PER_PART, (part + 1) * HOLDINGS_PER_PART),
  );
}

/** Notes what has changed since the last commit. Undefined stands for a document that is gone. */
export class Documents {
  private changed = new Map<string, unknown>();

  take(): ReadonlyMap<string, unknown> {
    const { changed } = this;
    this.changed = new Map();
    return changed;
  }

  header({ name, header }: Book): void {
    this.changed.set(`book,${name}`, header);
  }

  position({ name, positions }: Book, symbol: string): void {
    this.changed.set(`position,${name},${symbol}`, positions.get(symbol));
  }

  standing({ name, standing }: Book, earlier: Valuation | null): void {
    partsOf(earlier?.holdings ?? []).forEach((_, i) => this.changed.set(`holdings,${name},${i}`, undefined));
    partsOf(standing?.holdings ?? []).forEach((part, i) => this.changed.set(`holdings,${name},${i}`, part));
    this.changed.set(`standing,${name}`, standing ? { ...standing, holdings: [] } : undefined);
  }

  scored({ name }: Book, day: Day, scored: ScoredBookDay | undefined): void {
    this.changed.set(`scored,${name},${day}`, scored);
  }

  update(update: DayUpdate, isKept: boolean): void {
    this.changed.set(`share,${update.symbol},${update.type},${update.day}`, isKept ? update : undefined);
  }
}

/** The store vouches that the documents are all there, and as they were written. */
export function fromDocuments(documents: ReadonlyMap<string, unknown>): {
  books: Book[];
  updates: DayUpdate[];
} {
  const books = new Map<string, Book>();
  const parts = new Map<string, Holding[][]>();
  const updates: DayUpdate[] = [];
  for (const [key, data] of documents) {
    const [kind, name, detail] = key.split(',');
    if (kind === 'share') {
      updates.push(data as DayUpdate);
      continue;
    }
    const book = books.get(name) ?? newBook(name);
    books.set(name, book);
    if (kind === 'book') Object.assign(book.header, data as BookHeader);
    else if (kind === 'position') book.positions.set(detail, data as Amount);
    else if (kind === 'scored') book.scored.push(data as ScoredBookDay);
    else if (kind === 'standing') book.standing = data as Valuation;
    else parts.set(name, Object.assign(parts.get(name) ?? [], { [detail]: data }));
  }
  for (const book of books.values()) {
    book.scored.sort((a, b) => a.day - b.day);
    book.standing &&= { ...book.standing, holdings: (parts.get(book.name) ?? []).flat() };
  }
  return { books: [...books.values()], updates };
}
