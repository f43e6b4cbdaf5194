import { stringify } from 'csv-stringify/sync';

export type Cell = string | number | boolean | null;

/** Numbers keep every digit. Text that a spreadsheet would run as a formula gets an apostrophe before it. */
export function csvText(rows: readonly (readonly Cell[])[]): string {
  const guarded = (cell: Cell): string =>
    typeof cell === 'string' && /^[=+\-@]/.test(cell) ? `'${cell}` : cell === null ? '' : String(cell);
  return stringify(rows.map((row) => row.map(guarded)));
}
