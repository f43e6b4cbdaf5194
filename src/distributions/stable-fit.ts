import type { Vector } from '../numerics/linear-algebra.js';
import { minimise, type Region } from '../numerics/minimise.js';
import { rescaled } from '../numerics/rescaled.js';
import { STABLE_LOWER, STABLE_UPPER, stableLogLikelihood } from './stable.js';

export interface StableShape {
  readonly index: number;
  readonly skew: number;
  readonly location: number;
  readonly scale: number;
}

const REGION: Region = {
  lower: [...STABLE_LOWER, -5, 0.01],
  upper: [...STABLE_UPPER, 5, 5],
  constraints: [],
};
const START: StableShape = { index: 1.85, skew: 0, location: 0, scale: 0.62 };

/** The maximum-likelihood stable law (S0) of a sample with a mean near 0 and a variance near 1. */
export function fitStable(sample: Float64Array, start: StableShape = START): StableShape {
  const byX = new Float64Array(sample.length);

  function objective([index, skew, location, scale]: Vector, gradient: number[] = []): number {
    const x = rescaled(sample, scale, location);
    const byShape = [0, 0];
    const value = stableLogLikelihood(index, skew, x, byX, byShape);
    gradient[0] = -byShape[0];
    gradient[1] = -byShape[1];
    let byLocation = 0;
    let byLogScale = x.length;
    for (let t = 0; t < x.length; t++) {
      byLocation += byX[t];
      byLogScale += byX[t] * x[t];
    }
    gradient[2] = byLocation / scale;
    gradient[3] = byLogScale / scale;
    return sample.length * Math.log(scale) - value;
  }

  const from = [start.index, start.skew, start.location, start.scale];
  const [index, skew, location, scale] = minimise(objective, from, REGION, 1e-4).x;
  return { index, skew, location, scale };
}
