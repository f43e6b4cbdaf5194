// Laws read off a sample of standardised residuals.
import { clamp } from '../numerics/clamp.js';
import { mean, meanSquare, sampleVariance, sortedQuantile } from '../numerics/moments.js';
import type { ParetoTail, PiecewiseShape } from './piecewise.js';
import { skewTLaw } from './skew-t.js';

export interface SampleTail {
  shapeOf(residuals: Float64Array): PiecewiseShape;
}

const TAIL_SHARE = 0.1;
const MIDDLE_PIECES = 40;
/** Keeps equal residuals, as from days without a move, from making the cdf jump. */
const LEAST_SPACING = 1e-6;
const USUAL_SHAPE = 0.08;
/** From 0.5 the variance is infinite, and from 1 the mean. */
const SHAPE_RANGE = [-0.4, 0.6];
const OUTERMOST_COUNT = 5;

const THRESHOLD_DEVIATIONS = 2;
/** One crash can leave no other day beyond that threshold, which is then lowered. */
const LEAST_PEAKS = 5;

const COMMON_LAW = skewTLaw(7, -0.07);
const COMMON_MEAN = 0.02;
/** The common law counts as much as this many residuals. */
const COMMON_DAYS = 600;
const MOST_RESIDUAL_IN_MEAN_SIZES = 6;

/** The sample's quantile, with the ith of n at i / (n + 1): the chance that a new draw falls below it. */
function quantileOf(sorted: Float64Array, probability: number): number {
  const position = (probability * (sorted.length + 1) - 1) / (sorted.length - 1);
  return sortedQuantile(sorted, Math.max(0, Math.min(1, position)));
}

function spaced(points: readonly number[]): number[] {
  let previous = -Infinity;
  return points.map((point) => (previous = Math.max(previous + LEAST_SPACING, point)));
}

function through(
  sorted: Float64Array,
  probabilities: number[],
  tailOf: (outward: Float64Array) => ParetoTail,
): PiecewiseShape {
  return {
    probabilities,
    points: spaced(probabilities.map((probability) => quantileOf(sorted, probability))),
    lower: tailOf(sorted.map((value) => -value)),
    upper: tailOf(sorted.toReversed()),
  };
}

/** Knots at the first and last `count` order statistics as `listed`, with even steps between them. */
function knots(size: number, count: number, listed: number): number[] {
  const edge = count / (size + 1);
  const outer = Array.from({ length: listed - 1 }, (_, i) => (count - listed + 1 + i) / (size + 1));
  const middle = Array.from(
    { length: MIDDLE_PIECES + 1 },
    (_, i) => edge + (i / MIDDLE_PIECES) * (1 - 2 * edge),
  );
  return [...outer, ...middle, ...outer.map((probability) => 1 - probability).reverse()];
}

/** Of the largest values over the next one, given largest first. */
function excesses(outward: Float64Array, count: number): Float64Array {
  return outward.subarray(0, count).map((value) => value - outward[count] + LEAST_SPACING);
}

/** Probability-weighted moments (Hosking and Wallis, 1987), with the shape pulled halfway to the usual one. */
function fitParetoTail(largestFirst: Float64Array): ParetoTail {
  const average = mean(largestFirst);
  const weighted = mean(largestFirst.map((excess, rank) => (excess * (rank + 0.35)) / largestFirst.length));
  const estimate = 2 - average / (average - 2 * weighted);
  const shape = clamp((estimate + USUAL_SHAPE) / 2, SHAPE_RANGE[0], SHAPE_RANGE[1]);
  return { shape, scale: average * (1 - shape) };
}

function evtShape(sorted: Float64Array): PiecewiseShape {
  const count = Math.round(TAIL_SHARE * sorted.length);
  return through(sorted, knots(sorted.length, count + 1, 1), (outward) =>
    fitParetoTail(excesses(outward, count)),
  );
}

/** Filtered historical simulation. Beyond the sample it falls off as its outermost values do. */
export const empiricalTail: SampleTail = {
  shapeOf(residuals) {
    const count = Math.round(TAIL_SHARE * residuals.length) + 1;
    const exponential = (outward: Float64Array): ParetoTail => ({
      shape: 0,
      scale: mean(excesses(outward, OUTERMOST_COUNT)),
    });
    return through(residuals.toSorted(), knots(residuals.length, count, count), exponential);
  },
};

/** McNeil and Frey, "Estimation of Tail-Related Risk Measures for Heteroscedastic Financial Time Series" (2000). */
export const evtTail: SampleTail = { shapeOf: (residuals) => evtShape(residuals.toSorted()) };

/** The lower side of peaks over a threshold, by the method of moments (Hosking and Wallis, 1987). */
function peaksBelow(sorted: Float64Array): { threshold: number; share: number; tail: ParetoTail } {
  const usual = mean(sorted) - THRESHOLD_DEVIATIONS * Math.sqrt(sampleVariance(sorted));
  const isEnough = sorted[LEAST_PEAKS - 1] < usual;
  const threshold = isEnough ? usual : sorted[LEAST_PEAKS];
  const count = isEnough ? sorted.findIndex((value) => value >= usual) : LEAST_PEAKS;
  const peaks = sorted.subarray(0, count).map((value) => Math.max(threshold - value, LEAST_SPACING));
  const shape = Math.max(SHAPE_RANGE[0], (1 - mean(peaks) ** 2 / sampleVariance(peaks)) / 2);
  return { threshold, share: count / sorted.length, tail: { shape, scale: mean(peaks) * (1 - shape) } };
}

/** Sermpinis, Laws and Dunis (2014), equation 9, beyond each threshold, and the sample's own quantiles between them. */
export const potTail: SampleTail = {
  shapeOf(residuals) {
    const sorted = residuals.toSorted();
    const [lower, upper] = [sorted, sorted.map((value) => -value).reverse()].map(peaksBelow);
    const probabilities = Array.from(
      { length: MIDDLE_PIECES + 1 },
      (_, i) => lower.share + (i / MIDDLE_PIECES) * (1 - lower.share - upper.share),
    );
    const points = probabilities.map((probability) => quantileOf(sorted, probability));
    return {
      probabilities,
      points: spaced(points.with(0, lower.threshold).with(-1, -upper.threshold)),
      lower: lower.tail,
      upper: upper.tail,
    };
  },
};

let commonQuantiles = new Float64Array(0);

/** `evt` on residuals that are drawn toward the law that most series share, as a window holds few extremes. */
export const pooledTail: SampleTail = {
  shapeOf(residuals) {
    const size = residuals.length;
    if (commonQuantiles.length !== size) {
      commonQuantiles = Float64Array.from(
        { length: size },
        (_, i) => COMMON_MEAN + COMMON_LAW.quantile((i + 0.5) / size),
      );
    }
    const sizes = residuals.map(Math.abs);
    const most = MOST_RESIDUAL_IN_MEAN_SIZES * mean(sizes);
    const spread = Math.sqrt(meanSquare(sizes.map((value) => Math.min(value, most))));
    const pull = COMMON_DAYS / (COMMON_DAYS + size);
    return evtShape(
      residuals.toSorted().map((value, i) => (1 - pull) * value + pull * spread * commonQuantiles[i]),
    );
  },
};
