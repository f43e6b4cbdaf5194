/** Rows are dropped, and stored, this many at a time. Part of the state format. */
export const CHUNK_ROWS = 8;

/** The latest rows of numbers out of an ever-growing list. Rows keep their numbers as old ones are dropped. */
export interface RollingTable {
  readonly columns: number;
  /** Rises when rows already written change. */
  readonly edition: number;
  firstRow: number;
  readonly values: number[];
}

export function emptyTable(columns: number, edition = 0, firstRow = 0): RollingTable {
  return { columns, edition, firstRow, values: [] };
}

/** The number that the next row will get. */
export function endRow(table: RollingTable): number {
  return table.firstRow + table.values.length / table.columns;
}

export function cell(table: RollingTable, row: number, column: number): number {
  return table.values[(row - table.firstRow) * table.columns + column];
}

export function rowsOf(table: RollingTable, from: number, to = from + 1): number[] {
  return table.values.slice((from - table.firstRow) * table.columns, (to - table.firstRow) * table.columns);
}

/** Drops the whole chunks that lie before this row. */
export function dropBefore(table: RollingTable, row: number): void {
  const firstRow = Math.floor(row / CHUNK_ROWS) * CHUNK_ROWS;
  if (firstRow <= table.firstRow) return;
  table.values.splice(0, (firstRow - table.firstRow) * table.columns);
  table.firstRow = firstRow;
}

export function columnOf(table: RollingTable, column: number, from: number, to: number): Float64Array {
  const cells = new Float64Array(to - from);
  for (let row = from; row < to; row++) cells[row - from] = cell(table, row, column);
  return cells;
}
