/**
 * The chance that a sum of uniforms on (0, 1) exceeds `sum`, when their number has these masses.
 * For k of them, G_k(x) = (x G_(k−1)(x) + (k − x) G_(k−1)(x − 1)) / k. Unlike the Irwin-Hall series, that never cancels.
 */
export function uniformSumSurvival(sum: number, countMasses: ArrayLike<number>): number {
  // Entry j holds G_k(sum − j). The last has a negative argument, so it stays 1.
  const survivals = new Float64Array(Math.floor(sum) + 2);
  survivals[survivals.length - 1] = 1;
  let chance = 0;
  for (let k = 1; k < countMasses.length; k++) {
    for (let j = Math.max(0, Math.floor(sum) - k + 1); j < survivals.length - 1; j++) {
      const x = sum - j;
      survivals[j] = (x * survivals[j] + (k - x) * survivals[j + 1]) / k;
    }
    chance += countMasses[k] * survivals[0];
    if (countMasses[k] < countMasses[k - 1] && countMasses[k] <= 1e-17 * chance) break;
  }
  return Math.min(1, chance);
}
