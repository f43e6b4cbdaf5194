// Hernández-Lobato et al., "Time Series Models for Measuring Market Risk" (2007), figure 4.3.
import { kernelLogDensities } from '../distributions/kernel-density.js';
import { studentFamily } from '../distributions/skew-t.js';
import { fitStable, type StableShape } from '../distributions/stable-fit.js';
import { tabulatedFamily } from '../distributions/tabulated.js';
import type { ModelParts } from '../models/parts.js';
import { clamp } from '../numerics/clamp.js';
import { minimise, type Minimum } from '../numerics/minimise.js';
import { mean, sampleVariance, sortedQuantile } from '../numerics/moments.js';
import { rescaled } from '../numerics/rescaled.js';
import { Likelihood, type Window } from './likelihood.js';
import { maximiseLikelihood } from './maximum-likelihood.js';

const MOST_ROUNDS = 10;
/** In log-likelihood units. */
const SETTLED_CHANGE = 0.02;
/** Beyond the 5% to 95% range, in widths of it: about eight standard deviations from the mean. */
const CLIP_RANGES = 2;

export interface KernelFit {
  readonly likelihood: Likelihood;
  readonly best: Minimum;
  readonly densityTable: number[];
  readonly stable: StableShape;
}

/**
 * The density keeps mean 0 and variance 1, or it would compete with the model for location and scale.
 * Where the model has no say in one of them, the density keeps what the residuals show.
 */
function normalised(model: ModelParts, sample: Float64Array): Float64Array {
  const sorted = sample.toSorted();
  const [low, high] = [sortedQuantile(sorted, 0.05), sortedQuantile(sorted, 0.95)];
  // One crash must not set the scale, and with it the volatility that is reported.
  const reach = CLIP_RANGES * (high - low) || Infinity;
  const clipped = sample.map((value) => clamp(value, low - reach, high + reach));
  const centre = model.mean.parameters.length > 0 ? mean(clipped) : 0;
  const deviation = model.filter.parameters.length > 0 ? Math.sqrt(sampleVariance(clipped)) : 1;
  return rescaled(sample, deviation, centre);
}

/** Estimates the density from the residuals and the filter under the density, in turn. */
export function fitKernelModel(model: ModelParts, window: Window): KernelFit {
  // The paper starts at random. A Student-t fit is close, and is not thrown by outliers.
  let likelihood = new Likelihood(model, studentFamily(), window);
  let best = maximiseLikelihood(likelihood);
  let stable: StableShape | undefined;

  for (let round = 1, isSettled = false; ; round++) {
    likelihood.objective(best.x);
    // Kernels are wider than their sample, and a refit under them shrinks the volatility to make up for that.
    // So the loop ends on the density, taken from the final residuals as they are.
    const sample = isSettled ? likelihood.standardised : normalised(model, likelihood.standardised);
    stable = fitStable(sample, stable);
    const densityTable = kernelLogDensities(sample, stable);
    likelihood = new Likelihood(model, tabulatedFamily(densityTable), window);
    const x = likelihood.dynamicsOf(best.x);
    if (isSettled) return { likelihood, best: { x, value: likelihood.objective(x) }, densityTable, stable };

    const previous = best;
    best = minimise(likelihood.objective, x, likelihood.region, 1e-7);
    isSettled =
      round === MOST_ROUNDS || (round > 1 && Math.abs(best.value - previous.value) < SETTLED_CHANGE);
  }
}
