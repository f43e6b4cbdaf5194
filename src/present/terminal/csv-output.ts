import { stringify } from 'csv-stringify/sync';

export type Cell = string | number | boolean | null;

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
