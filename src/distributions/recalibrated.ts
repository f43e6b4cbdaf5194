// The true density is the forecast's times that of its PIT: Diebold, Gunther and Tay, "Evaluating Density
// Forecasts" (1998), and the first extension in Lepeltier's study of it (2021).
import { clamp } from '../numerics/clamp.js';
import type { Law } from './law.js';

/** Stored state holds a count for each bin, so the edges are part of its format. They crowd where a thin tail heaps its PITs. */
const LOWER_EDGES = [0, 1e-8, 1e-6, 2e-5, 1e-4, 0.0005, 0.0025, 0.01, 0.025, 0.05, 0.1, 0.25];
const EDGES = [...LOWER_EDGES, 0.5, ...LOWER_EDGES.map((edge) => 1 - edge).reverse()];
const WIDTHS = EDGES.slice(1).map((edge, bin) => edge - EDGES[bin]);
/** The histogram begins as that of this many perfectly calibrated days, and keeps them. */
const UNIFORM_DAYS = 100;

function binOf(edges: readonly number[], probability: number): number {
  const bin = edges.findLastIndex((edge) => edge <= probability);
  return clamp(bin, 0, WIDTHS.length - 1);
}

/** Adds a PIT to a histogram, which may be empty, after fading the older ones. */
export function withPit(counts: readonly number[], pit: number, memoryDays: number): number[] {
  const hit = binOf(EDGES, pit);
  return WIDTHS.map((_, bin) => (counts.at(bin) ?? 0) * (1 - 1 / memoryDays) + Number(bin === hit));
}

/** Takes the last PIT out again. */
export function withoutPit(counts: readonly number[], pit: number, memoryDays: number): number[] {
  const hit = binOf(EDGES, pit);
  return counts.map((count, bin) => Math.max(0, count - Number(bin === hit)) / (1 - 1 / memoryDays));
}

/** The mean of the outermost probability on one side, given the bins' densities from that side inward. */
function tailMean(
  baseTailMean: (probability: number) => number,
  densities: readonly number[],
  probability: number,
): number {
  let [sum, rest, before] = [0, probability, 0];
  for (let bin = 0; bin < densities.length && rest > 0; bin++) {
    const mass = Math.min(rest, densities[bin] * WIDTHS[bin]);
    const end = Math.min(EDGES[bin] + mass / densities[bin], 1 - 1e-12);
    const partial = end * baseTailMean(end);
    sum += densities[bin] * (partial - before);
    [rest, before] = [rest - mass, partial];
  }
  return sum / probability;
}

/** The law reweighted by the histogram of its own past PITs. */
export function recalibrated(base: Law, counts: readonly number[]): Law {
  if (counts.length === 0) return base;
  const total = counts.reduce((sum, count) => sum + count, UNIFORM_DAYS);
  const densities = WIDTHS.map((width, bin) => (counts[bin] / width + UNIFORM_DAYS) / total);
  let below = 0;
  const cumulative = [0, ...densities.map((density, bin) => (below += density * WIDTHS[bin]))];
  return {
    logDensity: (z) => base.logDensity(z) + Math.log(densities[binOf(EDGES, base.cdf(z))]),
    cdf(z) {
      const pit = base.cdf(z);
      const bin = binOf(EDGES, pit);
      return Math.min(1, cumulative[bin] + densities[bin] * (pit - EDGES[bin]));
    },
    quantile(probability) {
      const bin = binOf(cumulative, probability);
      return base.quantile(EDGES[bin] + (probability - cumulative[bin]) / densities[bin]);
    },
    lowerTailMean: (probability) => tailMean((p) => base.lowerTailMean(p), densities, probability),
    upperTailMean: (probability) =>
      tailMean((p) => base.upperTailMean(p), densities.toReversed(), probability),
  };
}
