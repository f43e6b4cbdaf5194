// How the books' state is cut into documents, so that a commit writes only what changed. docs/books.md has the table.
import type { Day } from '../market/time.js';
import type { Amount } from './positions.js';
import {
  newBook,
  type Book,
  type BookHeader,
  type Gap,
  type HeldAmount,
  type Holding,
  type KeptUpdate,
  type ScoredBookDay,
  type Valuation,
} from './state.js';

/** At some hundred bytes each, far below what Kafka takes in one record. */
export const HOLDINGS_PER_PART = 1000;

export function partsOf<Item>(items: readonly Item[]): Item[][] {
  return Array.from({ length: Math.ceil(items.length / HOLDINGS_PER_PART) }, (_, part) =>
    items.slice(part * HOLDINGS_PER_PART, (part + 1) * HOLDINGS_PER_PART),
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

  position({ name, given }: Book, symbol: string): void {
    this.changed.set(`position,${name},${symbol}`, given.get(symbol));
  }

  standing({ name, standing }: Book, earlier: Valuation | null): void {
    this.list(`holdings,${name}`, earlier?.holdings, standing?.holdings);
    this.changed.set(`standing,${name}`, standing ? { ...standing, holdings: [] } : undefined);
  }

  scored({ name }: Book, day: Day, earlier?: ScoredBookDay, now?: ScoredBookDay): void {
    this.list(`gaps,${name},${day}`, earlier?.gaps, now?.gaps);
    this.list(`held,${name},${day}`, earlier?.held, now?.held);
    this.changed.set(`scored,${name},${day}`, now && { ...now, gaps: undefined, held: undefined });
  }

  update(update: KeptUpdate, isKept: boolean): void {
    this.changed.set(`share,${update.symbol},${update.type},${update.day}`, isKept ? update : undefined);
  }

  renamed(symbol: string, to: string | undefined): void {
    this.changed.set(`renamed,${symbol}`, to);
  }

  removed(symbol: string, isRemoved: boolean): void {
    this.changed.set(`removed,${symbol}`, isRemoved || undefined);
  }

  /** One that may be as long as the book is large goes in numbered parts. */
  private list(key: string, earlier?: readonly unknown[], now?: readonly unknown[]): void {
    if (earlier === now) return;
    partsOf(earlier ?? []).forEach((_, i) => this.changed.set(`${key},${i}`, undefined));
    partsOf(now ?? []).forEach((part, i) => this.changed.set(`${key},${i}`, part));
  }
}

export interface Restored {
  readonly books: Book[];
  readonly updates: KeptUpdate[];
  readonly renamed: Map<string, string>;
  readonly removed: Set<string>;
}

/** The store vouches that the documents are all there, and as they were written. */
export function fromDocuments(documents: ReadonlyMap<string, unknown>): Restored {
  const books = new Map<string, Book>();
  const restored: Omit<Restored, 'books'> = { updates: [], renamed: new Map(), removed: new Set() };
  const bookNamed = (name: string): Book => {
    const book = books.get(name) ?? newBook(name);
    books.set(name, book);
    return book;
  };
  const list = <Item>(key: string): Item[] => {
    const parts: Item[][] = [];
    while (documents.has(`${key},${parts.length}`))
      parts.push(documents.get(`${key},${parts.length}`) as Item[]);
    return parts.flat();
  };

  for (const [key, data] of documents) {
    const [kind, name, detail] = key.split(',');
    if (kind === 'share') restored.updates.push(data as KeptUpdate);
    else if (kind === 'renamed') restored.renamed.set(name, data as string);
    else if (kind === 'removed') restored.removed.add(name);
    else if (kind === 'book') Object.assign(bookNamed(name).header, data as BookHeader);
    else if (kind === 'position') bookNamed(name).given.set(detail, data as Amount);
    else if (kind === 'standing')
      bookNamed(name).standing = { ...(data as Valuation), holdings: list<Holding>(`holdings,${name}`) };
    else if (kind === 'scored') {
      const [gaps, held] = [list<Gap>(`gaps,${name},${detail}`), list<HeldAmount>(`held,${name},${detail}`)];
      const day = {
        ...(data as ScoredBookDay),
        ...(gaps.length > 0 && { gaps }),
        ...(held.length > 0 && { held }),
      };
      bookNamed(name)[day.partial ? 'partial' : 'scored'].push(day);
    }
  }
  for (const { scored, partial } of books.values())
    for (const days of [scored, partial]) days.sort((a, b) => a.day - b.day);
  return { books: [...books.values()], ...restored };
}
