import type { Random } from '../random.js';
import { stopEarly, type Stopping } from './early-stopping.js';
import type { Examples } from './examples.js';
import { rprop, type SplitLoss } from './rprop.js';

/** Learns a target between 0 and 1 by least squares. What it learns is a list of numbers, which is stored. */
export interface Learner {
  /** How many numbers it carries from one example to the next. They begin at 0. */
  readonly memorySize: number;
  train(examples: Examples, random: Random): number[];
  /** For the next example, which moves the memory on. */
  output(model: Float64Array, inputs: Float64Array, memory: Float64Array): number;
}

export interface Network extends Omit<Learner, 'train'> {
  start(examples: Examples, random: Random): Float64Array;
  /** The mean squared error. */
  loss(examples: Examples): SplitLoss;
}

export const NETWORK_STOPPING: Stopping = { mostRounds: 150, patience: 10 };

export function networkLearner(network: Network): Learner {
  return {
    ...network,
    train: (examples, random) =>
      stopEarly(rprop(network.loss(examples), network.start(examples, random)), NETWORK_STOPPING).model,
  };
}
