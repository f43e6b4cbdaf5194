const GRID = 2 ** 22;

/**
 * Rounds values of about unit size to one part in four million. Their last bits depend on the price scale, and a search
 * over kinks, or a random one, can blow those up into a difference that shows.
 */
export function onGrid(values: Float64Array): Float64Array {
  const result = new Float64Array(values.length);
  // Math.round branches on each value.
  for (let t = 0; t < result.length; t++) result[t] = Math.floor(values[t] * GRID + 0.5) / GRID;
  return result;
}
