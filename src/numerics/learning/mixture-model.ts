import type { Vector } from '../linear-algebra.js';
import type { Objective } from '../minimise.js';
import type { Random } from '../random.js';
import type { Examples } from './examples.js';

export const MOST_COMPONENTS = 3;
/** For targets of about unit variance. Without it a component can collapse onto a heap of equal targets. */
export const LEAST_DEVIATION = 0.1;

/** Room for one example's mixture of normal laws, and for one that a caller adds. */
export class Components {
  count = 0;
  readonly weights = new Float64Array(MOST_COMPONENTS + 1);
  readonly means = new Float64Array(MOST_COMPONENTS + 1);
  readonly deviations = new Float64Array(MOST_COMPONENTS + 1);
}

/** Learns a target's whole distribution, as a mixture of normal laws that depends on the inputs. */
export interface MixtureModel {
  readonly parameters: readonly { readonly name: string; readonly lower: number; readonly upper: number }[];
  /** The indices of the parameters that are connections. Each is absent while it is 0. */
  readonly connections: readonly number[];
  /** For the inputs that begin at `row`. */
  predict(params: Float64Array, inputs: Float64Array, row: number, into: Components): void;
  /** The negative log-likelihood of all the examples, with any prior. */
  objective(examples: Examples): Objective;
  train(examples: Examples, random: Random): Vector;
}
