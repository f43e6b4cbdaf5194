// Rows of numbers, held without loss in less memory: of each, only the bytes in which it differs from a guess are kept.
// Burtscher and Ratanaworabhan, "FPC: A High-Speed Compressor for Double-Precision Floating-Point Data" (2009).

import { scratchRoom } from '../../numerics/scratch.js';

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
/** What that room holds. A restatement reads one table several times in a row. */
let unpacked: { readonly packed: PackedRows; readonly blockCount: number } | undefined;
const packingRoom = scratchRoom();
const number = new Float64Array(1);
const numberBytes = new Uint8Array(number.buffer);
const numberView = new DataView(number.buffer);

/** The bits of a NaN that arithmetic gives are not defined. */
function setGuess(value: number): void {
  number[0] = Number.isNaN(value) ? 0 : value;
}

/** `cells` begins with the row before the block. Each two numbers have a byte that gives the counts of theirs. */
export function packBlock(cells: Float64Array, columns: number, guess: Guess): string {
  const source = new DataView(cells.buffer, cells.byteOffset, cells.byteLength);
  const { buffer } = packingRoom(2 * cells.length);
  const target = new DataView(buffer);
  let [length, countsAt] = [0, 0];
  for (let row = columns, index = 0; row < cells.length; row += columns) {
    for (let column = 0; column < columns; column++, index++) {
      setGuess(guess(cells, row, column, columns));
      const low = source.getInt32(8 * (row + column), true);
      const high = source.getInt32(8 * (row + column) + 4, true);
      const highChange = high ^ numberView.getInt32(4, true);
      const sameBits =
        highChange === 0 ? 32 + Math.clz32(low ^ numberView.getInt32(0, true)) : Math.clz32(highChange);
      const count = 8 - (sameBits >> 3);
      if (index % 2 === 0) target.setUint8((countsAt = length++), count);
      else target.setUint8(countsAt, target.getUint8(countsAt) | (count << 4));
      // All eight are written, and the next number overwrites those that are not kept.
      target.setInt32(length, low, true);
      target.setInt32(length + 4, high, true);
      length += count;
    }
  }
  return Buffer.from(buffer).toString('latin1', 0, length);
}

/** The row before, and then the rows of these first blocks. They hold until the next call. */
export function unpackBlocks(
  packed: PackedRows,
  blockRows: number,
  guess: Guess,
  blockCount = packed.blocks.length,
): Float64Array {
  const { before, blocks } = packed;
  const columns = before.length;
  const cells = unpackingRoom((1 + blockCount * blockRows) * columns);
  if (unpacked?.packed === packed && blockCount <= unpacked.blockCount) return cells;
  unpacked = { packed, blockCount };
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
