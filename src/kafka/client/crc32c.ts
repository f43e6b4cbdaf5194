// CRC-32C, 16 bytes a step: Kounavis and Berry, "A Systematic Approach to Building High Performance Software-Based
// CRC Generators" (2005). Node has only the other CRC-32, and the packages on npm go byte by byte or are native.

const POLYNOMIAL = 0x82f63b78;

/** Entry 256 k + b is the remainder of the byte b followed by k zero bytes. */
const TABLE = new Int32Array(16 * 256);
for (let i = 0; i < TABLE.length; i++) {
  let remainder = i < 256 ? i : TABLE[i - 256];
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? POLYNOMIAL : 0);
  TABLE[i] = remainder;
}

/** A loop over a whole batch is compiled before its end has ever run, and then thrown out at each call. */
const BLOCK_BYTES = 4096;

/** The remainder of four bytes followed by so many zero bytes. */
function remainderOf(word: number, zeros: number): number {
  const at = 256 * zeros;
  return (
    TABLE[at + 768 + (word & 255)] ^
    TABLE[at + 512 + ((word >>> 8) & 255)] ^
    TABLE[at + 256 + ((word >>> 16) & 255)] ^
    TABLE[at + (word >>> 24)]
  );
}

function addBlock(before: number, view: DataView, from: number, to: number): number {
  let crc = before | 0;
  for (let at = from; at < to; at += 16) {
    // The word that depends on the step before comes last.
    crc =
      remainderOf(view.getInt32(at + 12, true), 0) ^
      remainderOf(view.getInt32(at + 8, true), 4) ^
      remainderOf(view.getInt32(at + 4, true), 8) ^
      remainderOf(view.getInt32(at, true) ^ crc, 12);
  }
  return crc;
}

export function crc32c(bytes: Uint8Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let crc = -1;
  let at = 0;
  for (; at < bytes.length % 16; at++) crc = (crc >>> 8) ^ TABLE[(crc ^ bytes[at]) & 255];
  for (; at < bytes.length; at += BLOCK_BYTES)
    crc = addBlock(crc, view, at, Math.min(bytes.length, at + BLOCK_BYTES));
  return ~crc >>> 0;
}
