// The replies of /api/books and /api/book. Every field is a promise to users. What is not known is null.
import type { Beyond, EngineState, Horizon, Standing } from './api.js';
import type { LeftOutReason, PositionRow } from './positions.js';

/** The positions as they are now, against the limit. That has one level, whichever was asked for. */
export interface CurrentRisk {
  readonly level: number;
  readonly var: number | null;
  readonly coverage: number | null;
  readonly tooFewScenarios: boolean;
  readonly limit: number | null;
  /** Whether a breach of the limit has been raised since the last close. */
  readonly crossed: boolean;
  /** Whether the positions have been changed since the last close. */
  readonly changed: boolean;
}

/** In money, and but for `current`, on the positions of the last close. */
export interface BookRow extends Standing {
  readonly book: string;
  readonly currency: string | null;
  readonly profit: number | null;
  readonly coverage: number | null;
  readonly tooFewScenarios: boolean;
  readonly current: CurrentRisk;
}

export function limitUsed({ var: valueAtRisk, limit }: CurrentRisk): number | null {
  return valueAtRisk === null || !limit ? null : valueAtRisk / limit;
}

/** None is an amount, as books differ in currency. */
export const BOOK_SORT_KEYS = ['varUsed', 'book', 'limitUsed', 'coverage', 'exceedances'] as const;
export type BookSortKey = (typeof BOOK_SORT_KEYS)[number];

export interface BookHeading extends EngineState {
  readonly model: string;
  readonly level: number;
}

export interface BooksReply extends BookHeading {
  readonly bookCount: number;
  readonly books: readonly BookRow[];
}

export interface BookDayRow {
  readonly date: string;
  readonly profit: number | null;
  readonly var: number | null;
  readonly es: number | null;
  readonly beyond: Beyond | null;
  readonly coverage: number;
  /** Present if the move of some symbols began or ended on an incomplete day. */
  readonly incomplete?: readonly string[];
}

export interface BookReply extends BookHeading, BookRow {
  readonly gross: number | null;
  readonly net: number | null;
  readonly scenarios: number | null;
  readonly diversification: number | null;
  readonly horizon: (Horizon & { readonly tooFewScenarios: boolean }) | null;
  /** These two are of all positions, whichever page was asked for. */
  readonly positionCount: number | null;
  readonly leftOut: Readonly<Partial<Record<LeftOutReason, number>>>;
  /** Present if some symbols' last day is incomplete. They are in the figures, but not in the coverage. */
  readonly incomplete?: readonly string[];
  readonly positions: readonly PositionRow[];
  readonly days: readonly BookDayRow[];
}
