// The module that each worker thread runs.
import { messageOf } from '../errors.js';
import { isFirstOrder } from '../fitting/first-order-likelihood.js';
import { fitModel, type FitResult } from '../fitting/fit-model.js';
import type { SearchOptions } from '../fitting/pareto-fit.js';
import { filterStateOf } from '../models/simulation/filter-state-of.js';
import { modelNamed } from '../models/names.js';
import { isFamily, type ModelParts } from '../models/parts.js';
import type { ReturnSeries } from '../models/series.js';

export interface FitTask {
  readonly model: string;
  readonly series: ReturnSeries;
  readonly options: SearchOptions;
}

/** Whether a fit takes little longer than its trip to a thread and back. */
export function isQuick(model: ModelParts): boolean {
  const isOneSearch = model.method === 'mle' && model.candidates.length === 0 && !model.mixer;
  return isOneSearch && isFamily(model.tail) && isFirstOrder(model, model.tail);
}

/** An exception would recur on every retry, so it is a refusal like any other. */
function runOne({ model, series, options }: FitTask): FitResult {
  try {
    const parts = modelNamed(model);
    const result = fitModel(parts, series, options);
    if (!result.accepted || isQuick(parts)) return result;
    return { ...result, filterState: filterStateOf(parts, result.fit, series) };
  } catch (error) {
    return { accepted: false, reason: `the fit failed: ${messageOf(error)}` };
  }
}

/** One task, or a batch of them. */
export default function runFitTask(task: FitTask): FitResult;
export default function runFitTask(tasks: FitTask[]): FitResult[];
export default function runFitTask(work: FitTask | FitTask[]): FitResult | FitResult[] {
  return Array.isArray(work) ? work.map(runOne) : runOne(work);
}
