// A mixer's forecast of one day. What it has learnt from a handful of extreme days could cancel a VaR or blow it up,
// so it is blended with the first stage's normal law, by just enough to bring its tails within bounds.
import type { Mixture } from '../../distributions/mixture.js';
import { clamp } from '../../numerics/clamp.js';
import { Components, type MixtureModel } from '../../numerics/learning/mixture-model.js';
import { NODE_STEP, quickNormalCdf, steppedNormalCdf } from '../../numerics/quick-normal-cdf.js';
import { normalCdf, normalQuantile } from '../../numerics/special.js';

/** In the first stage's volatilities. */
const MOST_SHIFT = 1;

/** On each side, the VaR at a level is at least, or at most, this many times the first stage's. */
const TAIL_BOUNDS = [
  { level: 0.95, ratio: 0.7 },
  { level: 0.99, ratio: 0.75 },
  { level: 0.99, ratio: 2 },
  { level: 0.998, ratio: 3.5 },
].map(({ level, ratio }) => {
  const edge = ratio * normalQuantile(level);
  return { edge, mass: 1 - level, normalMass: normalCdf(-edge) };
});

type TailBound = (typeof TAIL_BOUNDS)[number];

/** By a cheap count that errs toward the bound. Most days pass it, which spares a search most of its time. */
function isClearlyWithin({ count, weights, means, deviations }: Components, bound: TailBound): boolean {
  const isFloor = bound.mass < bound.normalMass;
  const margin = isFloor ? 0 : NODE_STEP;
  let below = 0;
  let above = 0;
  for (let m = 0; m < count; m++) {
    const scale = 1 / deviations[m];
    below += weights[m] * steppedNormalCdf((-means[m] - bound.edge) * scale + margin);
    above += weights[m] * steppedNormalCdf((means[m] - bound.edge) * scale + margin);
  }
  return isFloor ? below > bound.mass && above > bound.mass : below < bound.mass && above < bound.mass;
}

/** Masses blend linearly, and the normal law is within every bound. */
function blendFor(
  { count, weights, means, deviations }: Components,
  { edge, mass, normalMass }: TailBound,
): number {
  let needed = 0;
  for (let sign = -1; sign <= 1; sign += 2) {
    let own = 0;
    for (let m = 0; m < count; m++)
      own += weights[m] * quickNormalCdf((sign * means[m] - edge) / deviations[m]);
    if (own < mass === mass < normalMass) needed = Math.max(needed, (mass - own) / (normalMass - own));
  }
  return needed;
}

function meanOf({ count, weights, means }: Components): number {
  let mean = 0;
  for (let m = 0; m < count; m++) mean += weights[m] * means[m];
  return mean;
}

/** In units of the first stage's volatility, the day is shift + spread × a draw from the components. */
export class MixedDay {
  shift = 0;
  spread = 0;
  /** With mean 0 and variance 1. */
  readonly components = new Components();

  predict(model: MixtureModel, params: Float64Array, inputs: Float64Array, row: number): void {
    const { components } = this;
    const { weights, means, deviations } = components;
    model.predict(params, inputs, row, components);
    const learntMean = meanOf(components);
    const excess = learntMean - clamp(learntMean, -MOST_SHIFT, MOST_SHIFT);
    for (let m = 0; m < components.count; m++) means[m] -= excess;

    let blend = 0;
    for (let i = 0; i < TAIL_BOUNDS.length; i++)
      if (!isClearlyWithin(components, TAIL_BOUNDS[i]))
        blend = Math.max(blend, blendFor(components, TAIL_BOUNDS[i]));
    if (blend > 0) {
      for (let m = 0; m < components.count; m++) weights[m] *= 1 - blend;
      const added = components.count++;
      weights[added] = blend;
      means[added] = 0;
      deviations[added] = 1;
    }
    this.standardise();
  }

  mixture(): Mixture {
    const { count, weights, means, deviations } = this.components;
    const mixture: Mixture[number][] = [];
    for (let m = 0; m < count; m++)
      mixture.push({ weight: weights[m], mean: means[m], deviation: deviations[m] });
    return mixture;
  }

  private standardise(): void {
    const { count, weights, means, deviations } = this.components;
    this.shift = meanOf(this.components);
    let variance = 0;
    for (let m = 0; m < count; m++) {
      means[m] -= this.shift;
      variance += weights[m] * (means[m] * means[m] + deviations[m] * deviations[m]);
    }
    this.spread = Math.sqrt(variance);
    for (let m = 0; m < count; m++) {
      means[m] /= this.spread;
      deviations[m] /= this.spread;
    }
  }
}
