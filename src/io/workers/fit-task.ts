// The module that each worker thread runs.
import { messageOf } from '../../errors.js';
import { fitModel, type FitResult } from '../../fitting/fit-model.js';
import type { SearchOptions } from '../../fitting/pareto-fit.js';
import { launchOf } from '../../models/forward/launch-of.js';
import { modelNamed } from '../../models/names.js';
import type { ReturnSeries } from '../../models/series.js';

export interface FitTask {
  readonly model: string;
  readonly series: ReturnSeries;
  readonly options: SearchOptions;
}

/** An exception would recur on every retry, so it is a refusal like any other. */
function runOne({ model, series, options }: FitTask): FitResult {
  try {
    const parts = modelNamed(model);
    const result = fitModel(parts, series, options);
    return result.accepted ? { ...result, launch: launchOf(parts, result.fit, series) } : result;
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
