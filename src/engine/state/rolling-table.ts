import { copied } from '../../numerics/linear-algebra.js';
import { scratchRoom } from '../../numerics/scratch.js';
import { packBlock, unpackBlocks, type PackedRows } from './packed-rows.js';
import { guessScore } from './score-columns.js';

/** Rows are dropped, and stored, this many at a time. Part of the state format. */
export const CHUNK_ROWS = 8;

const NO_CELLS = new Float64Array(0);
const NO_REWRITES: readonly number[] = [];
const [takenRoom, packingRoom] = [scratchRoom(), scratchRoom()];

/** The latest rows of numbers out of an ever-growing list. Rows keep their numbers as old ones are dropped. */
export interface RollingTable {
  readonly columns: number;
  /** Rises when the whole table is made anew. */
  readonly edition: number;
  /** For each chunk from the first held, how often it has been rewritten. Those past its end never were. */
  rewrites: readonly number[];
  firstRow: number;
  /** The first rows, in whole chunks and with no room to spare. They are replaced, and never changed. */
  settledRows: number;
  settled: Float64Array | (PackedRows & { readonly last: readonly number[] });
  /** The rest. New rows are pushed to it, and any other change replaces it. It is empty only if the table is. */
  values: number[];
}

export function emptyTable(columns: number, edition = 0, firstRow = 0): RollingTable {
  return { columns, edition, rewrites: NO_REWRITES, firstRow, settledRows: 0, settled: NO_CELLS, values: [] };
}

/** Gives the table as it is now, whatever is done to it meanwhile. Nothing is copied until then. */
export function frozen({
  columns,
  edition,
  rewrites,
  firstRow,
  settledRows,
  settled,
  values,
}: RollingTable): () => RollingTable {
  const { length } = values;
  return () => ({
    columns,
    edition,
    rewrites,
    firstRow,
    settledRows,
    settled,
    values: values.slice(0, length),
  });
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

/** The last row of so many chunks. */
function rowAfter(packed: PackedRows, chunks: number): number[] {
  return Array.from(unpackBlocks(packed, CHUNK_ROWS, guessScore, chunks).subarray(-packed.before.length));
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

/** A new edition of the table. Each of its columns is a copy of the one at the given index, or NaN without one. */
export function withColumns(table: RollingTable, sources: readonly (number | undefined)[]): RollingTable {
  const result = emptyTable(sources.length, table.edition + 1, table.firstRow);
  const cells = rowsOf(table, table.firstRow, endRow(table));
  for (let row = 0; row < cells.length; row += table.columns)
    for (const source of sources) result.values.push(source === undefined ? NaN : cells[row + source]);
  return result;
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
          before: rowAfter(settled, chunks),
          blocks: settled.blocks.slice(chunks),
        };
  if (rows > settledRows) table.values = table.values.slice((rows - settledRows) * columns);
  table.settledRows -= settledRows;
  table.firstRow += rows;
  if (table.rewrites.length > 0) table.rewrites = table.rewrites.slice(rows / CHUNK_ROWS);
}

/** Takes away the rows from this one on. As many or more must be pushed in their place. */
export function truncate(table: RollingTable, row: number): void {
  const { columns, firstRow, settled, rewrites } = table;
  const chunkOf = (each: number): number => Math.floor((each - firstRow) / CHUNK_ROWS);
  table.rewrites = Array.from(
    { length: chunkOf(endRow(table) - 1) + 1 },
    (_, chunk) => (rewrites.at(chunk) ?? 0) + Number(chunk >= chunkOf(row)),
  );
  // The last row that stays must not be a settled one.
  const settledRows = Math.min(table.settledRows, Math.max(0, chunkOf(row - 1)) * CHUNK_ROWS);
  const values = copied(rowsOf(table, firstRow + settledRows, row, takenRoom));
  const chunks = settledRows / CHUNK_ROWS;
  if (settled instanceof Float64Array) table.settled = settled.subarray(0, settledRows * columns);
  else if (chunks < settled.blocks.length)
    table.settled = { ...settled, last: rowAfter(settled, chunks), blocks: settled.blocks.slice(0, chunks) };
  [table.settledRows, table.values] = [settledRows, values];
}

/** How many of these cells lie in whole chunks before the last row. */
function fullChunkCells(count: number, columns: number): number {
  return Math.max(0, Math.floor((count / columns - 1) / CHUNK_ROWS)) * CHUNK_ROWS * columns;
}

/** This and the next add whole chunks to the settled rows. */
export function settleCells(table: RollingTable, cells: Float64Array): void {
  const earlier = settledCells(table);
  table.settled = new Float64Array(earlier.length + cells.length);
  table.settled.set(earlier);
  table.settled.set(cells, earlier.length);
  table.settledRows += cells.length / table.columns;
}

/** For a table of scores, which shrinks to under half. */
export function packCells(table: RollingTable, cells: Float64Array): void {
  const { columns, settled } = table;
  const zeros = new Array<number>(columns).fill(0);
  const { before, blocks, last } =
    settled instanceof Float64Array ? { before: zeros, blocks: [], last: zeros } : settled;
  const rows = packingRoom(columns + cells.length);
  rows.set(last);
  rows.set(cells, columns);
  const size = CHUNK_ROWS * columns;
  const added = Array.from({ length: cells.length / size }, (_, i) =>
    packBlock(rows.subarray(i * size, (i + 1) * size + columns), columns, guessScore),
  );
  table.settled = { before, blocks: blocks.concat(added), last: copied(cells.subarray(-columns)) };
  table.settledRows += cells.length / columns;
}

/** Puts these rows after the settled ones, in the place of `values`, and settles as many as it may. */
export function fillTable(table: RollingTable, cells: Float64Array, settle: typeof settleCells): void {
  const count = fullChunkCells(cells.length, table.columns);
  if (count > 0) settle(table, cells.subarray(0, count));
  table.values = copied(cells.subarray(count));
}

/** Takes the whole chunks out of `values`, which as it grows keeps half as much again spare. */
function settleValues(table: RollingTable, settle: typeof settleCells): void {
  const { columns, values } = table;
  if (fullChunkCells(values.length, columns) === 0) return;
  const cells = takenRoom(values.length);
  cells.set(values);
  fillTable(table, cells, settle);
}

/** This and the next only save memory, and change no row. */
export function settleRows(table: RollingTable): void {
  settleValues(table, settleCells);
}

export function packScores(table: RollingTable): void {
  settleValues(table, packCells);
}
