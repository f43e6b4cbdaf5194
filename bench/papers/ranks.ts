import { mean, meanSquare } from '../../src/numerics/moments.js';
import { normalCdf } from '../../src/numerics/special.js';

export function correlation(a: readonly number[], b: readonly number[]): number {
  const [meanA, meanB] = [mean(a), mean(b)];
  return (
    mean(a.map((value, i) => (value - meanA) * (b[i] - meanB))) /
    Math.sqrt(meanSquare(a, meanA) * meanSquare(b, meanB))
  );
}

/** From 1, with ties sharing the mean of their places. */
export function ranks(values: readonly number[]): number[] {
  const sorted = values.toSorted((a, b) => a - b);
  return values.map((value) => (sorted.indexOf(value) + sorted.lastIndexOf(value)) / 2 + 1);
}

export function rankCorrelation(a: readonly number[], b: readonly number[]): number {
  return correlation(ranks(a), ranks(b));
}

/** The two-sided p-value of Wilcoxon's signed-rank test, by the normal approximation. Equal pairs are left out. */
export function signedRankPValue(a: readonly number[], b: readonly number[]): number {
  const differences = a.map((value, i) => value - b[i]).filter((difference) => difference !== 0);
  const signed = ranks(differences.map(Math.abs)).map((rank, i) => rank * Math.sign(differences[i]));
  return 2 * normalCdf(-Math.abs(mean(signed)) * Math.sqrt(signed.length / meanSquare(signed)));
}
