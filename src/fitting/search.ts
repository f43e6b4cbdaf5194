// The search for a model's maximum likelihood on one window.
import type { LawFamily } from '../distributions/law.js';
import { studentFamily } from '../distributions/skew-t.js';
import { isFamily, type ModelParts } from '../models/parts.js';
import type { Minimum } from '../numerics/minimise.js';
import { onGrid } from '../numerics/on-grid.js';
import { fitKernelModel, type KernelFit } from './kernel-fit.js';
import { Likelihood, type Window } from './likelihood.js';
import { maximiseLikelihood } from './maximum-likelihood.js';

export type Search = { likelihood: Likelihood; best: Minimum } & Partial<KernelFit>;

/** Fits a filter whose tail is read off its residuals afterwards. Outliers pull it far less than they do a normal law. */
const QUASI_FAMILY = studentFamily(7);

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
    const family = isFamily(model.tail) && !model.tail.isCostly ? model.tail : studentFamily();
    const { best } = searchUnder(model, family, rounded(window));
    return 2 * best.value + best.x.length * Math.log(window.returns.length);
  });
  return candidates[Math.max(0, scores.indexOf(Math.min(...scores)))];
}
