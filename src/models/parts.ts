// A model's parts work on whole series. Each also runs backwards, turning the likelihood's derivatives
// by its outputs into those by its inputs and parameters, so any combination has an exact gradient.
import type { LawFamily, Parameter } from '../distributions/law.js';
import type { Vector } from '../numerics/linear-algebra.js';
import type { LinearConstraint } from '../numerics/quadratic-step.js';

export interface Mean {
  readonly parameters: readonly Parameter[];
  start(returns: Float64Array): Vector;
  /** False where the process would not be stationary or invertible. */
  admits(params: Vector): boolean;
  /** Writes the residuals, and returns the mean of the day after the last. */
  run(params: Vector, returns: Float64Array, residuals: Float64Array): number;
  /** Returns the derivatives by the parameters. May overwrite `byResidual`. */
  backpropagate(
    params: Vector,
    returns: Float64Array,
    residuals: Float64Array,
    byResidual: Float64Array,
  ): number[];
}

export interface FilterPass {
  readonly residuals: Float64Array;
  /** One more than the residuals: the last is the forecast. */
  readonly volatilities: Float64Array;
  /** Stands for the variance and the squared residual of each day before the first. */
  presampleVariance: number;
}

export interface Filter {
  readonly parameters: readonly Parameter[];
  readonly constraints: readonly LinearConstraint[];
  /** Starting values for unit-variance returns, in groups that tend to lead to different local maxima. */
  readonly starts: readonly (readonly Vector[])[];
  /** Values that the filter fixes, to be shown beside the fitted ones. */
  readonly fixed?: Readonly<Record<string, number>>;
  /** Writes the volatilities. */
  run(params: Vector, pass: FilterPass): void;
  /** Adds to `byResidual`, and may overwrite `byVolatility`. */
  backpropagate(
    params: Vector,
    pass: FilterPass,
    byVolatility: Float64Array,
    byResidual: Float64Array,
  ): { byParams: number[]; byPresampleVariance: number };
}

/** A kernel tail has no family until residuals have given it one. */
export type Tail = LawFamily | 'kernel';

export const FIT_METHODS = ['mle', 'pareto', 'pareto-paper'] as const;
export type FitMethod = (typeof FIT_METHODS)[number];

export interface ModelParts {
  /** As it was typed. */
  readonly name: string;
  readonly mean: Mean;
  readonly filter: Filter;
  readonly tail: Tail;
  readonly method: FitMethod;
  /** Whether it has nothing to estimate, and so can forecast from a few weeks of returns. */
  readonly needsNoSearch: boolean;
}
