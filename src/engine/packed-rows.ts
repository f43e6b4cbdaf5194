// Rows of numbers, held without loss in less memory: of each, only the bytes in which it differs from a guess are kept.
// Burtscher and Ratanaworabhan, "FPC: A High-Speed Compressor for Double-Precision Floating-Point Data" (2009).

import { scratchRoom } from '../numerics/scratch.js';

/** It may read the row before, and this row's earlier columns. `row` is the index in `cells` at which this one begins. */
export type Guess = (cells: Float64Array, row: number, column: number, columns: number) => number;

/** It is never changed, and never stored. */
export interface PackedRows {
  /** The row that the first is guessed from. */
  readonly before: readonly number[];
  /** Each of as many rows. A string of bytes has less overhead than any array. */
  readonly blocks: readonly string[];
}

const unpackingRoom = scratchRoom();
const number = new Float64Array(1);
const numberBytes = new Uint8Array(number.buffer);

/** The bits of a NaN that arithmetic gives are not defined. */
function setGuess(value: number): void {
  number[0] = Number.isNaN(value) ? 0 : value;
}

/** `cells` begins with the row before the block. Each two numbers have a byte that gives the counts of theirs. */
export function packBlock(cells: Float64Array, columns: number, guess: Guess): string {
  const cellBytes = new Uint8Array(cells.buffer, cells.byteOffset, cells.byteLength);
  const bytes = Buffer.allocUnsafe(9 * cells.length);
  let [length, countsAt] = [0, 0];
  for (let row = columns, index = 0; row < cells.length; row += columns) {
    for (let column = 0; column < columns; column++, index++) {
      const from = 8 * (row + column);
      setGuess(guess(cells, row, column, columns));
      let count = 8;
      while (count > 0 && cellBytes[from + count - 1] === numberBytes[count - 1]) count--;
      if (index % 2 === 0) bytes[(countsAt = length++)] = count;
      else bytes[countsAt] |= count << 4;
      for (let i = 0; i < count; i++) bytes[length++] = cellBytes[from + i];
    }
  }
  return bytes.toString('latin1', 0, length);
}

/** The row before, and then the rows of these first blocks. They hold until the next call. */
export function unpackBlocks(
  { before, blocks }: PackedRows,
  blockRows: number,
  guess: Guess,
  blockCount = blocks.length,
): Float64Array {
  const columns = before.length;
  const cells = unpackingRoom((1 + blockCount * blockRows) * columns);
  cells.set(before);
  for (let block = 0, row = columns; block < blockCount; block++) {
    const bytes = blocks[block];
    let [at, counts] = [0, 0];
    for (let index = 0; index < blockRows * columns; row += columns) {
      for (let column = 0; column < columns; column++, index++) {
        counts = index % 2 === 0 ? bytes.charCodeAt(at++) : counts >> 4;
        setGuess(guess(cells, row, column, columns));
        for (let i = 0; i < (counts & 15); i++) numberBytes[i] = bytes.charCodeAt(at++);
        cells[row + column] = number[0];
      }
    }
  }
  return cells;
}
