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
