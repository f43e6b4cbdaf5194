// Hernández-Lobato et al., "Time Series Models for Measuring Market Risk" (2007), equation 4.17.
import { logGaussianSums } from '../numerics/gaussian-sums.js';
import { sampleVariance, sortedQuantile } from '../numerics/moments.js';
import { rescaled } from '../numerics/rescaled.js';
import { normalQuantile } from '../numerics/special.js';
import { NODES } from './density-table.js';
import { stableLogDensities } from './stable-density.js';
import type { StableShape } from './stable-fit.js';
import { TabulatedLaw } from './tabulated.js';

/** Narrower kernels, which only heaps of equal returns bring about, would fall between the table's nodes. */
const LEAST_BANDWIDTH = 0.08;

/** Silverman's rule of thumb. */
function bandwidthOf(sorted: Float64Array): number {
  const interquartileRange = sortedQuantile(sorted, 0.75) - sortedQuantile(sorted, 0.25);
  const spread = Math.min(Math.sqrt(sampleVariance(sorted)), interquartileRange / 1.34);
  return Math.max(LEAST_BANDWIDTH, 0.9 * spread * sorted.length ** -0.2);
}

/** Log densities, at a density table's nodes, of Gaussian kernels placed where Φ⁻¹∘F maps the sample. */
export function kernelLogDensities(
  sample: Float64Array,
  { index, skew, location, scale }: StableShape,
): number[] {
  const stable = new TabulatedLaw(stableLogDensities(index, skew));
  const toNormal = (z: number): number => {
    const x = (z - location) / scale;
    return x <= 0 ? normalQuantile(stable.cdf(x)) : -normalQuantile(stable.survival(x));
  };
  const centres = sample.map(toNormal).sort();
  const bandwidth = bandwidthOf(centres);
  const logKernelSum = logGaussianSums(rescaled(centres, bandwidth));
  const logDivisor = Math.log(sample.length * bandwidth * scale);

  return NODES.map((z) => {
    const y = toNormal(z);
    // The map's derivative is the stable density over the normal one, whose √(2π) cancels the kernels'.
    return logKernelSum(y / bandwidth) + stable.logDensity((z - location) / scale) + 0.5 * y * y - logDivisor;
  });
}
