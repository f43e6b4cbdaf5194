export function mean(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

export function meanSquare(values: ArrayLike<number>, centre = 0): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += (values[i] - centre) * (values[i] - centre);
  return sum / values.length;
}

/** With n - 1 in the denominator. */
export function sampleVariance(values: ArrayLike<number>): number {
  return (meanSquare(values, mean(values)) * values.length) / (values.length - 1);
}

/** Linear interpolation between order statistics: R's type 7. */
export function sortedQuantile(sorted: ArrayLike<number>, probability: number): number {
  const position = (sorted.length - 1) * probability;
  const below = Math.floor(position);
  const above = Math.min(below + 1, sorted.length - 1);
  return sorted[below] + (position - below) * (sorted[above] - sorted[below]);
}

/** Takes one logarithm for eight terms, so each must lie within 1e-38 to 1e38. */
export function sumOfLogs(values: Float64Array, count: number): number {
  let sum = 0;
  let product = 1;
  for (let i = 0; i < count; i++) {
    product *= values[i];
    if ((i & 7) === 7) {
      sum += Math.log(product);
      product = 1;
    }
  }
  return sum + Math.log(product);
}
