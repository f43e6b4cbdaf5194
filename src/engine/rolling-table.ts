import { packBlock, unpackBlocks, type PackedRows } from './packed-rows.js';
import { guessScore } from './score-columns.js';

/** Rows are dropped, and stored, this many at a time. Part of the state format. */
export const CHUNK_ROWS = 8;

const NO_CELLS = new Float64Array(0);

/** The latest rows of numbers out of an ever-growing list. Rows keep their numbers as old ones are dropped. */
export interface RollingTable {
  readonly columns: number;
  /** Rises when rows already written change. */
  readonly edition: number;
  firstRow: number;
  /** The first rows, in whole chunks and with no room to spare. They are replaced, and never changed. */
  settledRows: number;
  settled: Float64Array | (PackedRows & { readonly last: readonly number[] });
  /** The rest, to which new rows are pushed. It is empty only if the table is. */
  values: number[];
}

export function emptyTable(columns: number, edition = 0, firstRow = 0): RollingTable {
  return { columns, edition, firstRow, settledRows: 0, settled: NO_CELLS, values: [] };
}

/** A copy that later changes do not reach. It shares the settled rows. */
export function frozen(table: RollingTable): RollingTable {
  return { ...table, values: table.values.slice() };
}

/** The number that the next row will get. */
export function endRow(table: RollingTable): number {
  return table.firstRow + table.settledRows + table.values.length / table.columns;
}

/** Slow for a settled row of scores. */
export function cell(table: RollingTable, row: number, column: number): number {
  const { columns, settled, settledRows } = table;
  const index = row - table.firstRow;
  if (index >= settledRows) return table.values[(index - settledRows) * columns + column];
  return (settled instanceof Float64Array ? settled : settledCells(table))[index * columns + column];
}

function settledCells({ settled, columns }: RollingTable): Float64Array {
  return settled instanceof Float64Array
    ? settled
    : unpackBlocks(settled, CHUNK_ROWS, guessScore).subarray(columns);
}

/** As far as the table goes. */
export function rowsOf(
  table: RollingTable,
  from: number,
  to = from + 1,
  roomFor = (length: number): Float64Array => new Float64Array(length),
): Float64Array {
  const { columns, firstRow, settledRows, values } = table;
  const [start, end] = [(from - firstRow) * columns, (Math.min(to, endRow(table)) - firstRow) * columns];
  const border = settledRows * columns;
  const cells = roomFor(Math.max(0, end - start));
  if (start < border) cells.set(settledCells(table).subarray(start, end));
  for (let at = Math.max(start, border); at < end; at++) cells[at - start] = values[at - border];
  return cells;
}

export function columnOf(table: RollingTable, column: number, from: number, to: number): Float64Array {
  const cells = new Float64Array(to - from);
  for (let row = from; row < to; row++) cells[row - from] = cell(table, row, column);
  return cells;
}

/** Drops the whole chunks that lie before this row. */
export function dropBefore(table: RollingTable, row: number): void {
  const { columns, settled } = table;
  const rows = Math.floor(row / CHUNK_ROWS) * CHUNK_ROWS - table.firstRow;
  if (rows <= 0) return;
  const settledRows = Math.min(rows, table.settledRows);
  const chunks = settledRows / CHUNK_ROWS;
  table.settled =
    settled instanceof Float64Array
      ? settled.subarray(settledRows * columns)
      : {
          ...settled,
          before: Array.from(unpackBlocks(settled, CHUNK_ROWS, guessScore, chunks).subarray(-columns)),
          blocks: settled.blocks.slice(chunks),
        };
  table.values.splice(0, (rows - settledRows) * columns);
  table.settledRows -= settledRows;
  table.firstRow += rows;
}

/** Takes the whole chunks before the last row out of `values`, which as it grows keeps half as much again spare. */
function takeFullChunks(table: RollingTable): number[] {
  const { columns, values } = table;
  const rows = Math.floor((values.length / columns - 1) / CHUNK_ROWS) * CHUNK_ROWS;
  if (rows <= 0) return [];
  table.settledRows += rows;
  table.values = values.slice(rows * columns);
  return values.slice(0, rows * columns);
}

/** This and the next only save memory, and change no row. */
export function settleRows(table: RollingTable): void {
  const taken = takeFullChunks(table);
  if (taken.length === 0) return;
  const earlier = settledCells(table);
  table.settled = new Float64Array(earlier.length + taken.length);
  table.settled.set(earlier);
  table.settled.set(taken, earlier.length);
}

/** For a table of scores, which shrinks to under half. */
export function packScores(table: RollingTable): void {
  const taken = takeFullChunks(table);
  if (taken.length === 0) return;
  const { columns, settled } = table;
  const zeros = new Array<number>(columns).fill(0);
  const { before, blocks, last } =
    settled instanceof Float64Array ? { before: zeros, blocks: [], last: zeros } : settled;
  const cells = new Float64Array(last.concat(taken));
  const size = CHUNK_ROWS * columns;
  const added = Array.from({ length: taken.length / size }, (_, i) =>
    packBlock(cells.subarray(i * size, (i + 1) * size + columns), columns, guessScore),
  );
  table.settled = { before, blocks: blocks.concat(added), last: taken.slice(-columns) };
}
