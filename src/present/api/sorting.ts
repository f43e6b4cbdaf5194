import type { Beyond, SortKey, SortOrder, Standing, SymbolRow } from '../view/api.js';
import { limitUsed, type BookRow, type BookSortKey } from '../view/book-api.js';

type Rank = string | number | null;

/** When VaR is a gain, `varUsed` is null, but a breach must still sort first. */
function nearness(varUsed: number | null, beyond: Beyond | null): Rank {
  return varUsed ?? (beyond === null ? null : beyond === 'none' ? -Infinity : Infinity);
}

function compare(a: Rank, b: Rank, direction: number): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return a === b ? 0 : a < b ? -direction : direction;
}

/** The unknown come last. Ties go by the last closed day, so that its breaches stay on top while a market is shut. */
function sorted<Row extends Standing>(
  rows: readonly Row[],
  rankOf: (row: Row) => Rank,
  order: SortOrder,
): Row[] {
  const direction = order === 'asc' ? 1 : -1;
  return rows
    .map((row) => ({ row, rank: rankOf(row), tieRank: nearness(row.lastVarUsed, row.lastBeyond) }))
    .sort((a, b) => compare(a.rank, b.rank, direction) || compare(a.tieRank, b.tieRank, -1))
    .map(({ row }) => row);
}

export function sortedSymbols(rows: readonly SymbolRow[], sort: SortKey, order: SortOrder): SymbolRow[] {
  const rankOf = (row: SymbolRow): Rank => {
    if (sort === 'varUsed') return nearness(row.varUsed, row.beyond);
    if (sort === 'crossed') return 2 * Number(row.crossed) + Number(row.lastCrossed);
    return sort === 'lastVarUsed' ? nearness(row.lastVarUsed, row.lastBeyond) : row[sort];
  };
  return sorted(rows, rankOf, order);
}

export function sortedBooks(rows: readonly BookRow[], sort: BookSortKey, order: SortOrder): BookRow[] {
  const rankOf = (row: BookRow): Rank => {
    if (sort === 'varUsed') return nearness(row.varUsed, row.beyond);
    return sort === 'limitUsed' ? limitUsed(row.current) : row[sort];
  };
  return sorted(rows, rankOf, order);
}
