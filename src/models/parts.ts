// The parts of a model. Each supplies analytic gradients: it turns the likelihood's derivatives by its outputs into
// those by its inputs and parameters, so any combination has an exact gradient.
import type { LawFamily, Parameter } from '../distributions/law.js';
import type { SampleTail } from '../distributions/sample-tails.js';
import type { Vector } from '../numerics/linear-algebra.js';
import type { LinearConstraint } from '../numerics/quadratic-step.js';
import type { MeanState } from './means/stepper.js';
import type { Mixer } from './mixers/mixer.js';
import type { ReturnSeries } from './series.js';
import type { FilterStepper, StepperOf, VolatilityState } from './stepper.js';

/** Keeps a flat series' figures, and their logarithms, finite. */
export const LEAST_VOLATILITY = 1e-8;

export interface Mean {
  readonly parameters: readonly Parameter[];
  start(returns: Float64Array): Vector;
  /** False where the process would not be stationary or invertible. */
  admits(params: Vector): boolean;
  /** Writes the residuals, and returns the state after the last day. */
  run(params: Vector, returns: Float64Array, residuals: Float64Array): MeanState;
  /** Returns the derivatives by the parameters. May overwrite `byResidual`. */
  backpropagate(
    params: Vector,
    returns: Float64Array,
    residuals: Float64Array,
    byResidual: Float64Array,
  ): number[];
}

/** The arrays that the likelihood works on. */
export interface FilterPass {
  readonly residuals: Float64Array;
  /** One more than the residuals: the last is the forecast. */
  readonly volatilities: Float64Array;
  /** Stands for the variance and the squared residual of each day before the first. */
  presampleVariance: number;
  readonly inputs: readonly Float64Array[];
}

/** What each learner of a committee has learnt. */
export type Committee = readonly (readonly number[])[];

export interface FilterGiven {
  /** The fitted days, and any after them. */
  readonly series: ReturnSeries;
  readonly fittedDays: number;
  /** What `estimate` returned. */
  readonly weights: Readonly<Record<string, number>>;
  /** What `trainCommittee` returned. */
  readonly committee?: Committee;
  /** Those of its members, before the first day. */
  readonly memberStates: readonly VolatilityState[];
  readonly stepperOf: StepperOf;
}

export interface Filter<State extends VolatilityState = VolatilityState> {
  /** That of its states. Filters share a kind only if they share a stepper. */
  readonly kind: State['kind'];
  readonly parameters: readonly Parameter[];
  readonly constraints: readonly LinearConstraint[];
  /** Starting values for unit-variance returns, in groups that tend to lead to different local maxima. */
  readonly starts: readonly (readonly Vector[])[];
  /** Marks GARCH(1,1) and GJR(1,1), which have a faster likelihood of their own. */
  readonly isFirstOrderVariance?: boolean;
  /** Values that the filter fixes, to be shown beside the fitted ones. */
  readonly fixed?: Readonly<Record<string, number>>;
  /** Names of models that are fitted first, for it to build on. */
  readonly members?: readonly string[];
  /** Weights without units that it finds by a method of its own, before the likelihood is searched. */
  estimate?(series: ReturnSeries): Record<string, number>;
  /** The same for weights that are too many to show. */
  trainCommittee?(series: ReturnSeries, seed: number): Committee;
  /** Where it stands before the first day. */
  stateBefore(params: Vector, presampleVariance: number, given: FilterGiven): State;
  stepper(state: State, stepperOf: StepperOf): FilterStepper<State>;
  /** Series in the units of the returns that `run` needs beside the residuals, and that no parameter changes. */
  inputs?(given: FilterGiven): Float64Array[];
  /** Writes the stepper's volatilities for the likelihood, which has only the residuals and the inputs. */
  run(params: Vector, pass: FilterPass): void;
  /** Adds to `byResidual`, and may overwrite `byVolatility`. */
  backpropagate(
    params: Vector,
    pass: FilterPass,
    byVolatility: Float64Array,
    byResidual: Float64Array,
  ): { byParams: number[]; byPresampleVariance: number };
}

/** Fitted with the filter, in turn with it, or after it. */
export type Tail = LawFamily | 'kernel' | SampleTail;

export function isFamily(tail: Tail): tail is LawFamily {
  return tail !== 'kernel' && 'parameters' in tail;
}

/** Whether the filter reads the gaps and ranges of a series, and not its returns alone. */
export function readsRanges(filter: Filter): boolean {
  return filter.inputs !== undefined || filter.estimate !== undefined;
}

export const FIT_METHODS = ['mle', 'pareto', 'pareto-paper'] as const;
export type FitMethod = (typeof FIT_METHODS)[number];

export interface ModelParts {
  /** As it was typed. */
  readonly name: string;
  readonly mean: Mean;
  readonly filter: Filter;
  readonly tail: Tail;
  /** A second stage, which takes the place of the tail. The method is then its own, and the first stage's is `mle`. */
  readonly mixer?: Mixer;
  readonly method: FitMethod;
  /** Whether it has nothing to estimate, and so can forecast from a few weeks of returns. */
  readonly needsNoSearch: boolean;
  readonly isRecalibrated: boolean;
  /** For `auto`, the names that each fit chooses among. */
  readonly candidates: readonly string[];
}
