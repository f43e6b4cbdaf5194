// The search for a model's maximum likelihood on one window.
import type { LawFamily } from '../distributions/law.js';
import { studentFamily } from '../distributions/skew-t.js';
import { isFamily, type ModelParts } from '../models/parts.js';
import type { Minimum } from '../numerics/minimise.js';
import { fitKernelModel, type KernelFit } from './kernel-fit.js';
import { Likelihood, type Window } from './likelihood.js';
import { maximiseLikelihood } from './maximum-likelihood.js';

export type Search = { likelihood: Likelihood; best: Minimum } & Partial<KernelFit>;

/** Fits a filter whose tail is read off its residuals afterwards. Outliers pull it far less than they do a normal law. */
const QUASI_FAMILY = studentFamily(7);

/**
 * The search sees the scaled returns rounded to one part in this many. Their last bits depend on the price scale,
 * and a search over kinks, or a random one, can blow those up into a difference that shows.
 */
const SEARCH_GRID = 2 ** 22;

function onGrid(values: Float64Array): Float64Array {
  const result = new Float64Array(values.length);
  // Math.round branches on each value.
  for (let t = 0; t < result.length; t++) result[t] = Math.floor(values[t] * SEARCH_GRID + 0.5) / SEARCH_GRID;
  return result;
}

function rounded({ returns, inputs }: Window): Window {
  return { returns: onGrid(returns), inputs: inputs.map(onGrid) };
}

function searchUnder(model: ModelParts, family: LawFamily, window: Window): Search {
  const likelihood = new Likelihood(model, family, window);
  return { likelihood, best: maximiseLikelihood(likelihood) };
}

export function search(model: ModelParts, window: Window): Search {
  if (model.tail === 'kernel') return fitKernelModel(model, rounded(window));
  return searchUnder(model, isFamily(model.tail) ? model.tail : QUASI_FAMILY, rounded(window));
}

/** The candidate with the lowest BIC. Those with costly or sampled tails are compared under Student's t. */
export function bestByBic(candidates: readonly ModelParts[], window: Window): ModelParts {
  const scores = candidates.map((model) => {
    const family = isFamily(model.tail) && model.tail.tolerance === undefined ? model.tail : studentFamily();
    const { best } = searchUnder(model, family, rounded(window));
    return 2 * best.value + best.x.length * Math.log(window.returns.length);
  });
  return candidates[Math.max(0, scores.indexOf(Math.min(...scores)))];
}
