/** A regressor of which the earlier ones leave less than this share unexplained adds nothing. */
const LEAST_NEW_SHARE = 1e-9;

/**
 * y'X (X'X)⁻ X'y and the rank of X, from the cross products of the columns [X y], row after row.
 * Reads the upper triangle only, and overwrites it.
 */
export function explainedSquares(products: Float64Array, size: number): { explained: number; rank: number } {
  const last = size - 1;
  const diagonal: number[] = [];
  for (let i = 0; i < last; i++) diagonal.push(products[i * size + i]);
  let explained = 0;
  let rank = 0;
  for (let i = 0; i < last; i++) {
    const pivot = products[i * size + i];
    if (!(pivot > LEAST_NEW_SHARE * diagonal[i])) continue;
    rank++;
    explained += products[i * size + last] ** 2 / pivot;
    for (let j = i + 1; j < last; j++) {
      const factor = products[i * size + j] / pivot;
      for (let k = j; k < size; k++) products[j * size + k] -= factor * products[i * size + k];
    }
  }
  return { explained, rank };
}
