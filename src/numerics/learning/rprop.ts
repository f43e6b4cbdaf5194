// Resilient backpropagation, as iRprop⁻: Igel and Hüsken, "Improving the Rprop Learning Algorithm" (2000).
// It reads only the gradient's signs, so it has no learning rate to tune, and one crash cannot throw it.
import type { Candidate } from './early-stopping.js';

export interface Losses {
  readonly training: number;
  readonly heldBack: number;
}

/** Mean losses at these weights. Adds the training loss's gradient to `gradient`. */
export type SplitLoss = (weights: Float64Array, gradient: Float64Array) => Losses;

const FIRST_STEP = 0.02;
const MOST_STEP = 0.5;
const GROWTH = 1.2;
const SHRINKAGE = 0.5;

/** The start, and then the weights after each pass through the examples. */
export function* rprop(loss: SplitLoss, start: Float64Array): Generator<Candidate, never> {
  const weights = start.slice();
  const steps = new Float64Array(start.length).fill(FIRST_STEP);
  const lastSigns = new Float64Array(start.length);
  const gradient = new Float64Array(start.length);
  for (;;) {
    yield { heldBackLoss: loss(weights, gradient.fill(0)).heldBack, model: weights.slice() };
    for (let i = 0; i < weights.length; i++) {
      const sign = Math.sign(gradient[i]);
      const agreement = sign * lastSigns[i];
      if (agreement > 0) steps[i] = Math.min(MOST_STEP, GROWTH * steps[i]);
      if (agreement < 0) steps[i] *= SHRINKAGE;
      lastSigns[i] = agreement < 0 ? 0 : sign;
      weights[i] -= lastSigns[i] * steps[i];
    }
  }
}
