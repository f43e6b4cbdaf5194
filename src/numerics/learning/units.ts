// A unit's weights are one for each of its inputs, and then its bias.

export function logistic(x: number): number {
  return 1 / (1 + Math.exp(-x));
}

/** Of the unit whose weights begin at `unit`, on the inputs that begin at `row`. */
export function weightedSum(
  weights: Float64Array,
  unit: number,
  inputs: Float64Array,
  row: number,
  width: number,
): number {
  let sum = weights[unit + width];
  for (let i = 0; i < width; i++) sum += weights[unit + i] * inputs[row + i];
  return sum;
}

/** Passes a derivative by that sum back to the weights. */
export function addSlope(
  gradient: Float64Array,
  unit: number,
  inputs: Float64Array,
  row: number,
  width: number,
  bySum: number,
): void {
  for (let i = 0; i < width; i++) gradient[unit + i] += bySum * inputs[row + i];
  gradient[unit + width] += bySum;
}
