import { DensityTable, NODES, positionOf } from './density-table.js';
import type { Law, LawFamily } from './law.js';
import { stableLogDensities } from './stable-density.js';
import { TabulatedLaw } from './tabulated.js';

// An index of 2 or a skew of 1 would leave a tail too thin to hold an outlier.
export const STABLE_LOWER = [1.5, -0.95];
export const STABLE_UPPER = [1.99, 0.95];
const DIFFERENCE_STEP = 1e-4;

/** The summed log density of the standard stable law at x. Writes its derivative by each x, and by index and skew. */
export function stableLogLikelihood(
  index: number,
  skew: number,
  x: Float64Array,
  byX: Float64Array,
  byShape: number[],
): number {
  const value = new DensityTable(stableLogDensities(index, skew)).logLikelihood(x, byX);
  if (byShape.length === 0) return value;
  const positions = x.map(positionOf);
  const slopeTo = (moved: Float64Array): number => {
    const table = new DensityTable(moved);
    return (
      (positions.reduce((sum, position) => sum + table.logDensityAt(position), 0) - value) / DIFFERENCE_STEP
    );
  };
  byShape[0] = slopeTo(stableLogDensities(index + DIFFERENCE_STEP, skew));
  byShape[1] = slopeTo(stableLogDensities(index, skew + DIFFERENCE_STEP));
  return value;
}

function stableLaw(index: number, skew: number): Law {
  const standard = new DensityTable(stableLogDensities(index, skew));
  return new TabulatedLaw(NODES.map((z) => standard.logDensityAt(positionOf(z * Math.SQRT2)) + Math.LN2 / 2));
}

/** Stable laws (S0) with the scale 1/√2, at which an index of 2 would be the standard normal. */
export const stableFamily: LawFamily = {
  parameters: ['stableIndex', 'stableSkew'].map((name, i) => ({
    name,
    lower: STABLE_LOWER[i],
    upper: STABLE_UPPER[i],
  })),
  start: [1.85, 0],
  // Its derivatives by shape are differences, which cannot steer a search any closer.
  tolerance: 1e-4,
  law: ([index, skew]) => stableLaw(index, skew),
  logLikelihood([index, skew], z, byZ, byShape) {
    const value = stableLogLikelihood(
      index,
      skew,
      z.map((each) => each * Math.SQRT2),
      byZ,
      byShape,
    );
    for (let t = 0; t < z.length; t++) byZ[t] *= Math.SQRT2;
    return value + (z.length * Math.LN2) / 2;
  },
};
