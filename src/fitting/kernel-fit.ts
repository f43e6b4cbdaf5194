// Hernández-Lobato, "Time Series Models for Measuring Market Risk" (2007), figure 4.3.
import { kernelLogDensities } from '../distributions/kernel-density.js';
import { studentFamily } from '../distributions/skew-t.js';
import { fitStable, type StableShape } from '../distributions/stable-fit.js';
import { tabulatedFamily } from '../distributions/tabulated.js';
import type { ModelParts } from '../models/parts.js';
import { minimise, type Minimum } from '../numerics/minimise.js';
import { mean, sampleVariance } from '../numerics/moments.js';
import { Likelihood } from './likelihood.js';
import { maximiseLikelihood } from './maximum-likelihood.js';

const MOST_ROUNDS = 10;
/** In log-likelihood units. */
const SETTLED_CHANGE = 0.02;

export interface KernelFit {
  readonly likelihood: Likelihood;
  readonly best: Minimum;
  readonly densityTable: number[];
  readonly stable: StableShape;
}

/** The density keeps mean 0 and variance 1, or it would compete with the filter for location and scale. */
function normalised(sample: Float64Array): Float64Array {
  const [centre, deviation] = [mean(sample), Math.sqrt(sampleVariance(sample))];
  return sample.map((value) => (value - centre) / deviation);
}

/** Estimates the density from the residuals and the filter under the density, in turn. */
export function fitKernelModel(model: ModelParts, returns: Float64Array): KernelFit {
  // The paper starts at random. A Student-t fit is close, and is not thrown by outliers.
  let likelihood = new Likelihood(model, studentFamily(), returns);
  let best = maximiseLikelihood(likelihood);
  let stable: StableShape | undefined;

  for (let round = 1; ; round++) {
    likelihood.objective(best.x);
    const sample = normalised(likelihood.standardised);
    stable = fitStable(sample, stable);
    const densityTable = kernelLogDensities(sample, stable);
    const previous = best;
    likelihood = new Likelihood(model, tabulatedFamily(densityTable), returns);
    best = minimise(likelihood.objective, likelihood.dynamicsOf(best.x), likelihood.region, 1e-7);
    const settled = round > 1 && Math.abs(best.value - previous.value) < SETTLED_CHANGE;
    if (settled || round === MOST_ROUNDS) return { likelihood, best, densityTable, stable };
  }
}
