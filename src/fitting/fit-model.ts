import { piecewiseLaw } from '../distributions/piecewise.js';
import { filterInputs, filterReturns, type Fit, type Prefit } from '../models/fitted.js';
import { modelNamed } from '../models/names.js';
import { isFamily, type ModelParts } from '../models/parts.js';
import type { ReturnSeries } from '../models/series.js';
import type { FilterState } from '../models/simulation/filter-state.js';
import type { Vector } from '../numerics/linear-algebra.js';
import { mean, meanSquare, sumOfLogs } from '../numerics/moments.js';
import { rescaled } from '../numerics/rescaled.js';
import { Likelihood } from './likelihood.js';
import { fitMixer } from './mixer-fit.js';
import { fitPareto, type ParetoFit, type SearchOptions } from './pareto-fit.js';
import { objectionTo, objectionToWindow } from './plausibility.js';
import { bestByBic, search, type Search } from './search.js';

export type FitResult =
  | {
      readonly accepted: true;
      readonly fit: Fit;
      /** `filterStateOf` the fit on its own window, if a worker has spared the engine that work. */
      readonly filterState?: FilterState;
    }
  | { readonly accepted: false; readonly reason: string };

/** How a fit was found, for reports. The likelihood saw the returns divided by `scale`. With a mixer, the front is its. */
export interface Diagnostics extends Search {
  readonly scale: number;
  readonly pareto: ParetoFit | undefined;
  fitAt(x: Vector): Fit;
}

/** The fit at x in the caller's units. */
function fitAt({ likelihood, densityTable, stable }: Search, x: Vector, scale: number, prefit: Prefit): Fit {
  const { model } = likelihood;
  const { observations } = prefit;
  const sampleTail = model.tail === 'kernel' || isFamily(model.tail) ? undefined : model.tail;
  const evaluated = sampleTail === undefined ? (likelihood.tuned ?? likelihood) : likelihood;
  let logLikelihood = -evaluated.objective(x);
  const sampleShape = sampleTail?.shapeOf(likelihood.standardised);
  if (sampleShape !== undefined) {
    const law = piecewiseLaw(sampleShape);
    logLikelihood = likelihood.standardised.reduce(
      (sum, z) => sum + law.logDensity(z),
      -sumOfLogs(likelihood.pass.volatilities, observations),
    );
  }
  const searched = likelihood.parameters.map(({ name, reciprocal, scalePower = 0 }, i): [string, number] => [
    name,
    reciprocal ? 1 / x[i] : x[i] * scale ** scalePower,
  ]);
  return {
    ...prefit,
    params: {
      ...Object.fromEntries(searched),
      ...prefit.params,
      ...model.filter.fixed,
      ...(stable && { stableIndex: stable.index, stableSkew: stable.skew }),
    },
    presampleVariance: evaluated.pass.presampleVariance * scale ** 2,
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

/** What the filter settles before the likelihood is searched. Only a member's path is used, so its tail is not judged. */
function prefitOf(
  { filter }: ModelParts,
  series: ReturnSeries,
  scale: number,
  options: SearchOptions,
): Prefit {
  const members = filter.members?.map((name) => estimate(modelNamed(name), series, scale, options).fit);
  const committee = filter.trainCommittee?.(series, options.seed);
  return {
    params: filter.estimate?.(series) ?? {},
    observations: series.returns.length,
    ...(members && { members }),
    ...(committee && { committee }),
  };
}

function estimate(
  named: ModelParts,
  series: ReturnSeries,
  scale: number,
  options: SearchOptions,
): { fit: Fit; diagnostics: Diagnostics } {
  const settled = prefitOf(named, series, scale, options);
  const [returns, ...inputs] = [series.returns, ...filterInputs(named, settled, series)].map((values) =>
    rescaled(values, scale),
  );
  const window = { returns, inputs };
  const model = named.candidates.length > 0 ? bestByBic(named.candidates.map(modelNamed), window) : named;
  const prefit = model === named ? settled : { ...settled, selected: model.name };
  const found = search(model, window);
  const pareto =
    model.method === 'mle' || model.mixer ? undefined : fitPareto(found.likelihood, found.best, options);

  const exact = { ...found, likelihood: new Likelihood(model, found.likelihood.family, window) };
  const diagnostics = { ...exact, scale, pareto, fitAt: (x: Vector) => fitAt(exact, x, scale, prefit) };
  const first = diagnostics.fitAt(pareto?.chosen.x ?? found.best.x);
  if (model.mixer === undefined) return { fit: first, diagnostics };
  const { fit, ...second } = fitMixer(model, model.mixer, first, series, options);
  return { fit, diagnostics: { ...diagnostics, ...second } };
}

export function fitWithDiagnostics(
  model: ModelParts,
  series: ReturnSeries,
  options: SearchOptions,
): { result: FitResult; diagnostics?: Diagnostics } {
  if (model.needsNoSearch) return { result: { accepted: true, fit: fitWithoutSearch(model, series) } };
  const scale = Math.sqrt(meanSquare(series.returns, mean(series.returns)));
  const unfit = objectionToWindow(series.returns, scale);
  if (unfit !== undefined) return { result: { accepted: false, reason: unfit } };
  const { fit, diagnostics } = estimate(model, series, scale, options);
  const reason = objectionTo(model, fit, filterReturns(model, fit, series), scale);
  return reason === undefined
    ? { result: { accepted: true, fit }, diagnostics }
    : { result: { accepted: false, reason } };
}

/** Depends on the model, the series and the options alone. */
export function fitModel(model: ModelParts, series: ReturnSeries, options: SearchOptions): FitResult {
  return fitWithDiagnostics(model, series, options).result;
}
