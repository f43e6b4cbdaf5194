import type { Beyond, SortKey, SortOrder, SymbolRow } from '../../view/api.js';

type Rank = string | number | null;

/** A breach of a VaR that is a gain has no share, and must still come first. */
function nearness(varUsed: number | null, beyond: Beyond | null): Rank {
  return varUsed ?? (beyond === null ? null : beyond === 'none' ? -Infinity : Infinity);
}

function rankOf(row: SymbolRow, sort: SortKey): Rank {
  if (sort === 'varUsed') return nearness(row.varUsed, row.beyond);
  return sort === 'lastVarUsed' ? nearness(row.lastVarUsed, row.lastBeyond) : row[sort];
}

function compare(a: Rank, b: Rank, direction: number): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return a === b ? 0 : a < b ? -direction : direction;
}

/** The unknown come last. Ties go by the last closed day, so that its breaches stay on top while a market is shut. */
export function sortedRows(rows: readonly SymbolRow[], sort: SortKey, order: SortOrder): SymbolRow[] {
  const direction = order === 'asc' ? 1 : -1;
  return rows
    .map((row) => ({ row, rank: rankOf(row, sort), tieRank: rankOf(row, 'lastVarUsed') }))
    .sort((a, b) => compare(a.rank, b.rank, direction) || compare(a.tieRank, b.tieRank, -1))
    .map(({ row }) => row);
}
