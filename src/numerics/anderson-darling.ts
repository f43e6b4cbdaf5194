/** Keeps a value that rounds to 0 or 1 from making the score infinite. */
const LEAST_PROBABILITY = 1e-16;

/**
 * m ∫ (F_m(u) − u)² / (u (1 − u)) du from 0 to `cut`, for a sample of size m whose values
 * below the cut are given in ascending order. F_m is flat between them, so each piece is exact.
 */
export function andersonDarlingTail(
  sortedBelowCut: ArrayLike<number>,
  sampleSize: number,
  cut: number,
): number {
  const count = sortedBelowCut.length;
  const share = count / sampleSize;
  let integral = share ** 2 * Math.log(cut) - (1 - share) ** 2 * Math.log1p(-cut) - cut;
  for (let i = 0; i < count; i++) {
    const u = Math.max(sortedBelowCut[i], LEAST_PROBABILITY);
    const weight = (2 * i + 1) / sampleSize;
    integral -= (weight * Math.log(u) + (2 - weight) * Math.log1p(-u)) / sampleSize;
  }
  return sampleSize * integral;
}

/** A² of values that should be uniform, given in ascending order (Anderson and Darling, 1954). */
export function andersonDarling(sorted: ArrayLike<number>): number {
  const size = sorted.length;
  let sum = 0;
  for (let i = 0; i < size; i++) {
    const low = Math.max(sorted[i], LEAST_PROBABILITY);
    const high = Math.max(1 - sorted[size - 1 - i], LEAST_PROBABILITY);
    sum += (2 * i + 1) * Math.log(low * high);
  }
  return -size - sum / size;
}

const QUADRATURE_NODES = 48;
/** Below this the chance differs from 1 by under 1e-16, and the series is slow. */
const LEAST_DISTINCT_SCORE = 0.03;

/**
 * The chance that A² of a large uniform sample exceeds this. Smirnov's series for a weighted sum of chi-squares,
 * here with weights 1 / (j (j + 1)); each term is a Gauss-Chebyshev quadrature between two of their reciprocals.
 */
export function andersonDarlingSurvival(score: number): number {
  if (score < LEAST_DISTINCT_SCORE) return 1;
  let chance = 0;
  for (let j = 1, sign = 1; ; j += 2, sign = -sign) {
    const [from, to] = [j * (j + 1), (j + 1) * (j + 2)];
    let term = 0;
    for (let node = 0.5; node < QUADRATURE_NODES; node++) {
      const y = (from + to + (to - from) * Math.cos((Math.PI * node) / QUADRATURE_NODES)) / 2;
      const determinant = Math.cos((Math.PI / 2) * Math.sqrt(1 + 4 * y)) / (Math.PI * y);
      term += (Math.exp((-score * y) / 2) * Math.sqrt(((y - from) * (to - y)) / determinant)) / y;
    }
    chance += (sign * term) / QUADRATURE_NODES;
    if (term <= 1e-13 * chance) return Math.min(1, chance);
  }
}
