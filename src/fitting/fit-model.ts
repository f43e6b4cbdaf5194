import { piecewiseLaw } from '../distributions/piecewise.js';
import { filterInputs, filterReturns, type Fit, type Groundwork } from '../models/fitted.js';
import { modelNamed } from '../models/names.js';
import { isFamily, LEAST_VOLATILITY, type ModelParts } from '../models/parts.js';
import type { ReturnSeries } from '../models/series.js';
import type { Vector } from '../numerics/linear-algebra.js';
import { mean, meanSquare, sumOfLogs } from '../numerics/moments.js';
import { Likelihood } from './likelihood.js';
import { fitPareto, type ParetoFit, type SearchOptions } from './pareto-fit.js';
import { objectionTo } from './plausibility.js';
import { bestByBic, search, type Search } from './search.js';

export type FitResult =
  { readonly accepted: true; readonly fit: Fit } | { readonly accepted: false; readonly reason: string };

/** How a fit was found, for reports. The likelihood saw the returns divided by `scale`. */
export interface Workings extends Search {
  readonly scale: number;
  readonly pareto: ParetoFit | undefined;
  fitAt(x: Vector): Fit;
}

/** The fit at x in the caller's units. */
function fitAt(
  { likelihood, densityTable, stable }: Search,
  x: Vector,
  scale: number,
  groundwork: Groundwork,
): Fit {
  const { model, standardised, pass } = likelihood;
  const { observations } = groundwork;
  let logLikelihood = -likelihood.objective(x);
  const sampleShape =
    model.tail === 'kernel' || isFamily(model.tail) ? undefined : model.tail.shapeOf(standardised);
  if (sampleShape !== undefined) {
    const law = piecewiseLaw(sampleShape);
    logLikelihood = standardised.reduce(
      (sum, z) => sum + law.logDensity(z),
      -sumOfLogs(pass.volatilities, observations),
    );
  }
  const searched = likelihood.parameters.map(({ name, reciprocal, scalePower = 0 }, i): [string, number] => [
    name,
    reciprocal ? 1 / x[i] : x[i] * scale ** scalePower,
  ]);
  return {
    ...groundwork,
    params: {
      ...Object.fromEntries(searched),
      ...groundwork.params,
      ...model.filter.fixed,
      ...(stable && { stableIndex: stable.index, stableSkew: stable.skew }),
    },
    presampleVariance: pass.presampleVariance * scale ** 2,
    logLikelihood: logLikelihood - observations * Math.log(scale),
    ...(densityTable && { densityTable }),
    ...(sampleShape && { sampleShape }),
  };
}

/** The fit of a model that has nothing to estimate. It cannot fail, so it can stand in for one that did. */
export function fitWithoutSearch(model: ModelParts, { returns }: ReturnSeries): Fit {
  if (!isFamily(model.tail) || !model.needsNoSearch)
    throw new Error(`${model.name} has parameters to estimate`);
  const likelihood = new Likelihood(model, model.tail, { returns, inputs: [] });
  return fitAt({ likelihood, best: { x: [], value: 0 } }, [], 1, {
    params: {},
    observations: returns.length,
  });
}

/** What the filter settles before the likelihood is searched, or why it cannot. */
function layGroundwork(
  { filter }: ModelParts,
  series: ReturnSeries,
  options: SearchOptions,
): Groundwork | string {
  const members: Fit[] = [];
  for (const name of filter.members ?? []) {
    const result = fitModel(modelNamed(name), series, options);
    if (!result.accepted) return `for its member ${name}, ${result.reason}`;
    members.push(result.fit);
  }
  return {
    params: filter.estimate?.(series) ?? {},
    observations: series.returns.length,
    ...(members.length > 0 && { members }),
  };
}

export function fitWithWorkings(
  named: ModelParts,
  series: ReturnSeries,
  options: SearchOptions,
): { result: FitResult; workings?: Workings } {
  const refused = (reason: string): { result: FitResult } => ({ result: { accepted: false, reason } });
  if (named.needsNoSearch) return { result: { accepted: true, fit: fitWithoutSearch(named, series) } };
  const scale = Math.sqrt(meanSquare(series.returns, mean(series.returns)));
  if (!(scale > LEAST_VOLATILITY)) return refused('the returns do not vary');
  const laid = layGroundwork(named, series, options);
  if (typeof laid === 'string') return refused(laid);

  const [returns, ...inputs] = [series.returns, ...filterInputs(named, laid, series)].map((values) =>
    values.map((value) => value / scale),
  );
  const window = { returns, inputs };
  const model = named.candidates.length > 0 ? bestByBic(named.candidates.map(modelNamed), window) : named;
  const groundwork = model === named ? laid : { ...laid, selected: model.name };
  const found = search(model, window);
  if (!Number.isFinite(found.best.value)) return refused('the likelihood is not finite');
  const pareto = model.method === 'mle' ? undefined : fitPareto(found.likelihood, found.best, options);

  const exact = { ...found, likelihood: new Likelihood(model, found.likelihood.family, window) };
  const workings = { ...exact, scale, pareto, fitAt: (x: Vector) => fitAt(exact, x, scale, groundwork) };
  const fit = workings.fitAt(pareto?.chosen.x ?? found.best.x);
  const reason = objectionTo(model, fit, filterReturns(model, fit, series), scale);
  return reason === undefined ? { result: { accepted: true, fit }, workings } : refused(reason);
}

/** Depends on the model, the series and the options alone. */
export function fitModel(model: ModelParts, series: ReturnSeries, options: SearchOptions): FitResult {
  return fitWithWorkings(model, series, options).result;
}
