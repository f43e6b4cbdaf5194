import type { Vector } from '../numerics/linear-algebra.js';

/** The distribution of a model's standardised residuals. */
export interface Law {
  logDensity(z: number): number;
  cdf(z: number): number;
  quantile(probability: number): number;
  /** The mean of the lowest outcomes that together have this probability. */
  lowerTailMean(probability: number): number;
  /** The mean of the highest outcomes that together have this probability. */
  upperTailMean(probability: number): number;
}

/** One number that a fit searches for, with bounds that suit returns scaled to unit variance. */
export interface Parameter {
  readonly name: string;
  readonly lower: number;
  readonly upper: number;
  /** Returns k times as large make it k to this power times as large. */
  readonly scalePower?: number;
  /** The search, and the bounds, work on one over the reported value. */
  readonly reciprocal?: boolean;
}

/** Laws that differ by a few shape parameters. */
export interface LawFamily {
  readonly parameters: readonly Parameter[];
  readonly start: Vector;
  /** The gain in log-likelihood below which a search should stop, if its derivatives are not exact. */
  readonly tolerance?: number;
  /** Whether its likelihood is too slow to be searched for each of many candidates. */
  readonly isCostly?: boolean;
  /** Of t laws alone: the degrees of freedom, given their reciprocal if that is searched for. */
  degreesAt?(reciprocal: number): number;
  law(shape: Vector): Law;
  /** The summed log density of z. Writes its derivative by each z, and by each shape parameter if given room. */
  logLikelihood(shape: Vector, z: Float64Array, byZ: Float64Array, byShape: number[]): number;
}
