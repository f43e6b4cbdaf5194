// Positions that are still given under a symbol's old name.
import type { BookContext } from './context.js';
import type { Documents } from './documents.js';
import type { Amount } from './positions.js';
import { keepDay, recordedDays } from './record.js';

/** The present name of each symbol that has been renamed. */
export class Renames {
  constructor(
    private readonly documents: Documents,
    private readonly names: Map<string, string>,
  ) {}

  has(symbol: string): boolean {
    return this.names.has(symbol);
  }

  add(symbol: string, to: string): void {
    for (const [old, present] of [...this.names]) if (present === symbol) this.set(old, to);
    if (!this.names.has(symbol)) this.set(symbol, to);
  }

  /** From now on the name stands for itself. */
  end(symbol: string): void {
    this.set(symbol, symbol);
  }

  /** A position that is given under two names is one position, and the symbol's present name has the say. */
  resolve(given: ReadonlyMap<string, Amount>): { positions: Map<string, Amount>; superseded: string[] } {
    const positions = new Map([...given].filter(([symbol]) => !this.names.has(symbol)));
    const superseded: string[] = [];
    for (const [old, amount] of [...given]
      .filter(([symbol]) => this.names.has(symbol))
      .sort(([a], [b]) => (a < b ? -1 : 1))) {
      const present = this.names.get(old) ?? old;
      if (positions.has(present)) superseded.push(old);
      else positions.set(present, amount);
    }
    return { positions, superseded };
  }

  private set(symbol: string, to: string): void {
    if (to === symbol) this.names.delete(symbol);
    else this.names.set(symbol, to);
    this.documents.renamed(symbol, this.names.get(symbol));
  }
}

/** Carries a symbol's place in the standing forecast and in the record to its new name. */
export function renameInBook(context: BookContext, symbol: string, to: string): void {
  const { book, documents } = context;
  const { standing } = book;
  if (standing?.holdings.some((holding) => holding.symbol === symbol)) {
    const holdings = standing.holdings
      .filter((holding) => holding.symbol !== to)
      .map((holding) => (holding.symbol === symbol ? { ...holding, symbol: to } : holding));
    book.standing = { ...standing, holdings };
    documents.standing(book, standing);
  }
  for (const day of recordedDays(book)) {
    const { gaps, held } = day;
    if (!gaps?.some((gap) => gap.symbol === symbol) && !held?.some(([name]) => name === symbol)) continue;
    keepDay(context, {
      ...day,
      gaps: gaps?.map((gap) => (gap.symbol === symbol ? { ...gap, symbol: to } : gap)),
      held: held?.map(([name, amount]) => [name === symbol ? to : name, amount]),
    });
  }
}
