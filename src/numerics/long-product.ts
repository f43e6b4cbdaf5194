/**
 * A running product is kept within this factor of 1, which loses no digits, so that it needs one logarithm in all.
 * Loops copy it first, as V8 reads an import anew at each use.
 */
export const RESCALE = 2 ** 256;

/** The logarithm of a product that has been divided by `RESCALE` so many times. */
export function rescaledLog(product: number, rescales: number): number {
  return Math.log(product) + rescales * 256 * Math.LN2;
}
