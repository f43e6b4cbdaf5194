import type { Vector } from '../numerics/linear-algebra.js';
import { minimise, type Region } from '../numerics/minimise.js';
import { DensityTable, positionOf, spacingAt } from './density-table.js';
import { stableLogDensities } from './stable-density.js';

export interface StableShape {
  readonly index: number;
  readonly skew: number;
  readonly location: number;
  readonly scale: number;
}

// An index of 2 or a skew of 1 would leave a tail too thin to map an outlier through.
const REGION: Region = { lower: [1.5, -0.95, -5, 0.01], upper: [1.99, 0.95, 5, 5], constraints: [] };
const START: StableShape = { index: 1.85, skew: 0, location: 0, scale: 0.62 };
const DIFFERENCE_STEP = 1e-4;

/** The maximum-likelihood stable law (S0) of a sample with a mean near 0 and a variance near 1. */
export function fitStable(sample: Float64Array, start: StableShape = START): StableShape {
  const positions = new Float64Array(sample.length);

  function logLikelihoodAt(table: DensityTable): number {
    let sum = 0;
    for (let t = 0; t < positions.length; t++) sum += table.logDensityAt(positions[t]);
    return sum;
  }

  function objective([index, skew, location, scale]: Vector, gradient: number[] = []): number {
    const table = new DensityTable(stableLogDensities(index, skew));
    let byLocation = 0;
    let byScale = sample.length;
    for (let t = 0; t < sample.length; t++) {
      const x = (sample[t] - location) / scale;
      positions[t] = positionOf(x);
      const slope = table.slopeAt(positions[t]) / spacingAt(x);
      byLocation += slope;
      byScale += slope * x;
    }
    const value = logLikelihoodAt(table);
    const fall = (moved: Float64Array): number =>
      (value - logLikelihoodAt(new DensityTable(moved))) / DIFFERENCE_STEP;
    gradient[0] = fall(stableLogDensities(index + DIFFERENCE_STEP, skew));
    gradient[1] = fall(stableLogDensities(index, skew + DIFFERENCE_STEP));
    gradient[2] = byLocation / scale;
    gradient[3] = byScale / scale;
    return sample.length * Math.log(scale) - value;
  }

  const from = [start.index, start.skew, start.location, start.scale];
  const [index, skew, location, scale] = minimise(objective, from, REGION, 1e-4).x;
  return { index, skew, location, scale };
}
