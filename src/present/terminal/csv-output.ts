import { stringify } from 'csv-stringify/sync';
import type { BarEvent } from '../../engine/events.js';

type Cell = string | number | boolean | null;

/** Numbers keep every digit. Text that a spreadsheet would run as a formula gets an apostrophe before it. */
export function csvText(rows: readonly (readonly Cell[])[]): string {
  const guarded = (cell: Cell): string =>
    typeof cell === 'string' && /^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(cell)
      ? `'${cell}`
      : cell === null
        ? ''
        : String(cell);
  // Where a spreadsheet splits at semicolons, the text after one would be a cell of its own.
  return stringify(
    rows.map((row) => row.map((cell) => guarded(cell).replace(/([;\t]\s*"?)(?=[=+\-@])/g, "$1'"))),
  );
}

/** What `bars` prints: by symbol, and then in the order given. */
export function barsCsv(bars: readonly BarEvent[]): string {
  const fields = ['symbol', 'date', 'open', 'high', 'low', 'close'] as const;
  const rows = bars
    .toSorted((a, b) => (a.symbol < b.symbol ? -1 : Number(a.symbol > b.symbol)))
    .map((bar) => [
      ...fields.map((name) => bar[name]),
      bar.return,
      bar.gkYzVolatility,
      bar.yangZhangVolatility,
    ]);
  return csvText([[...fields, 'log_return', 'gk_yz_volatility', 'yang_zhang_volatility'], ...rows]);
}
