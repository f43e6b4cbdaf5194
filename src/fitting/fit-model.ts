import { filterReturns, LEAST_VOLATILITY, type Fit } from '../models/fitted.js';
import type { ModelParts } from '../models/parts.js';
import type { Vector } from '../numerics/linear-algebra.js';
import type { Minimum } from '../numerics/minimise.js';
import { mean, meanSquare } from '../numerics/moments.js';
import { fitKernelModel, type KernelFit } from './kernel-fit.js';
import { Likelihood } from './likelihood.js';
import { maximiseLikelihood } from './maximum-likelihood.js';
import { fitPareto, type SearchOptions } from './pareto-fit.js';
import { objectionTo } from './plausibility.js';

export type FitResult =
  { readonly accepted: true; readonly fit: Fit } | { readonly accepted: false; readonly reason: string };

/**
 * The search sees the scaled returns rounded to one part in this many. Their last bits depend on the price scale,
 * and a search over kinks, or a random one, can blow those up into a difference that shows.
 */
const SEARCH_GRID = 2 ** 22;

type Search = { likelihood: Likelihood; best: Minimum } & Partial<KernelFit>;

function search(model: ModelParts, returns: Float64Array): Search {
  if (model.tail === 'kernel') return fitKernelModel(model, returns);
  const likelihood = new Likelihood(model, model.tail, returns);
  return { likelihood, best: maximiseLikelihood(likelihood) };
}

/** The fit at x in the caller's units, where the likelihood saw the returns divided by `scale`. */
function fitAt({ likelihood, densityTable, stable }: Search, x: Vector, scale: number): Fit {
  const observations = likelihood.returns.length;
  const logLikelihood = -likelihood.objective(x) - observations * Math.log(scale);
  const params: Record<string, number> = {};
  likelihood.parameters.forEach(({ name, reciprocal, scalePower = 0 }, i) => {
    params[name] = reciprocal ? 1 / x[i] : x[i] * scale ** scalePower;
  });
  return {
    params: {
      ...params,
      ...likelihood.model.filter.fixed,
      ...(stable && { stableIndex: stable.index, stableSkew: stable.skew }),
    },
    presampleVariance: likelihood.pass.presampleVariance * scale ** 2,
    logLikelihood,
    observations,
    ...(densityTable && { densityTable }),
  };
}

/** The fit of a model that has nothing to estimate. It cannot fail, so it can stand in for one that did. */
export function fitWithoutSearch(model: ModelParts, returns: Float64Array): Fit {
  if (model.tail === 'kernel' || !model.needsNoSearch)
    throw new Error(`${model.name} has parameters to estimate`);
  return fitAt({ likelihood: new Likelihood(model, model.tail, returns), best: { x: [], value: 0 } }, [], 1);
}

/** Depends on the model, the returns and the options alone. */
export function fitModel(model: ModelParts, returns: Float64Array, options: SearchOptions): FitResult {
  if (model.needsNoSearch) return { accepted: true, fit: fitWithoutSearch(model, returns) };
  const scale = Math.sqrt(meanSquare(returns, mean(returns)));
  if (!(scale > LEAST_VOLATILITY)) return { accepted: false, reason: 'the returns do not vary' };

  const scaled = returns.map((value) => value / scale);
  const found = search(
    model,
    scaled.map((value) => Math.round(value * SEARCH_GRID) / SEARCH_GRID),
  );
  if (!Number.isFinite(found.best.value)) return { accepted: false, reason: 'the likelihood is not finite' };
  const pareto = model.method === 'mle' ? undefined : fitPareto(found.likelihood, found.best, options);
  const likelihood = new Likelihood(model, found.likelihood.family, scaled);
  const fit = fitAt({ ...found, likelihood }, pareto?.chosen.x ?? found.best.x, scale);
  const reason = objectionTo(model, fit, filterReturns(model, fit, returns), scale);
  return reason === undefined ? { accepted: true, fit } : { accepted: false, reason };
}
