// The module that each worker thread runs.
import { messageOf } from '../../errors.js';
import { fitModel, type FitResult } from '../../fitting/fit-model.js';
import type { SearchOptions } from '../../fitting/pareto-fit.js';
import { modelNamed } from '../../models/registry.js';

export interface FitTask {
  readonly model: string;
  readonly returns: Float64Array;
  readonly options: SearchOptions;
}

/** An exception would recur on every retry, so it is a refusal like any other. */
export default function runFitTask({ model, returns, options }: FitTask): FitResult {
  try {
    return fitModel(modelNamed(model), returns, options);
  } catch (error) {
    return { accepted: false, reason: `the fit failed: ${messageOf(error)}` };
  }
}
