// Paths of independent standard normals, sampled so that extreme ones are many and light. Half have a wide sum and half
// one wide step, which are the two ways to a far tail. The weights undo that: the balance heuristic of Veach and
// Guibas, "Optimally Combining Sampling Techniques for Monte Carlo Rendering" (1995).
import { seededRandom } from './random.js';
import { normalCdf, normalQuantile } from './special.js';

/** Standard deviations, in place of 1. */
const WIDE_SUM = 2;
const WIDE_STEP = 2.5;
const PATHS_PER_BAND = 40;

/** The density at x of a normal law this wide, over the standard one's. */
function densityRatio(x: number, width: number): number {
  return Math.exp(0.5 * x * x * (1 - 1 / (width * width))) / width;
}

/** Scales the weights so that each band of the paths' sums has exactly its probability. Wide sums fill every band. */
function postStratified(weights: Float64Array, scaledSums: Float64Array): Float64Array {
  const count = Math.ceil(weights.length / PATHS_PER_BAND);
  const bands = Int32Array.from(scaledSums, (sum) =>
    Math.min(count - 1, Math.floor(count * normalCdf(sum / WIDE_SUM))),
  );
  const totals = new Float64Array(count);
  bands.forEach((band, path) => (totals[band] += weights[path]));
  const below = (band: number): number =>
    band === 0 ? 0 : normalCdf(WIDE_SUM * normalQuantile(band / count));
  const factors = totals.map((total, band) => {
    // Its mirror image in the lower half, where the cdf keeps its digits.
    const lower = Math.min(band, count - 1 - band);
    return (below(lower + 1) - below(lower)) / total;
  });
  return weights.map((weight, path) => weight * factors[bands[path]]);
}

/**
 * Shows each path to `take`, in an array that is reused, and returns their weights, which sum to 1.
 * The wide part is stratified, and each path is followed by its mirror image.
 */
export function sampleNormalPaths(
  { paths, steps, seed }: { readonly paths: number; readonly steps: number; readonly seed: number },
  take: (scores: Float64Array, path: number) => void,
): Float64Array {
  const random = seededRandom(seed);
  const strata = Math.ceil(paths / 4);
  const rootSteps = Math.sqrt(steps);
  const scores = new Float64Array(steps);
  const scaledSum = (): number => scores.reduce((sum, score) => sum + score) / rootSteps;
  const [weights, scaledSums] = [new Float64Array(paths), new Float64Array(paths)];

  for (let path = 0; path < paths; path++) {
    if (path % 2 === 1) {
      for (let step = 0; step < steps; step++) scores[step] *= -1;
    } else {
      for (let step = 0; step < steps; step++) scores[step] = random.normal();
      const stratum = path >> 2;
      const outlier = normalQuantile((stratum + random.uniform()) / (2 * strata));
      if (path % 4 === 0) {
        const shift = (WIDE_SUM * outlier - scaledSum()) / rootSteps;
        for (let step = 0; step < steps; step++) scores[step] += shift;
      } else scores[stratum % steps] = WIDE_STEP * outlier;
    }
    const byStep = scores.reduce((sum, score) => sum + densityRatio(score, WIDE_STEP), 0) / steps;
    scaledSums[path] = scaledSum();
    weights[path] = 1 / (densityRatio(scaledSums[path], WIDE_SUM) + byStep);
    take(scores, path);
  }
  return postStratified(weights, scaledSums);
}
