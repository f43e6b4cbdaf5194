import { DensityTable, NODES, positionOf } from './density-table.js';
import type { Law, LawFamily } from './law.js';
import { stableLogDensities } from './stable-density.js';
import { TabulatedLaw } from './tabulated.js';

// An index of 2 or a skew of 1 would leave a tail too thin to hold an outlier.
export const STABLE_LOWER = [1.5, -0.95];
export const STABLE_UPPER = [1.99, 0.95];
const DIFFERENCE_STEP = 1e-4;

/** Enough for a gradient, and for those beside it in index and skew. */
const REMEMBERED_TABLES = 9;
const recent: { index: number; skew: number; table: DensityTable }[] = [];

/** A search often comes back to a shape with only its other parameters moved. */
function tableOf(index: number, skew: number): DensityTable {
  const known = recent.find((entry) => entry.index === index && entry.skew === skew);
  if (known !== undefined) return known.table;
  const table = new DensityTable(stableLogDensities(index, skew));
  if (recent.push({ index, skew, table }) > REMEMBERED_TABLES) recent.shift();
  return table;
}

/** The summed log density of the standard stable law at x. Writes its derivative by each x, and by index and skew. */
export function stableLogLikelihood(
  index: number,
  skew: number,
  x: Float64Array,
  byX: Float64Array,
  byShape: number[],
): number {
  if (byShape.length === 0) return tableOf(index, skew).logLikelihood(x, byX);
  const positions = new Float64Array(x.length);
  const value = tableOf(index, skew).logLikelihood(x, byX, positions);
  byShape[0] = (tableOf(index + DIFFERENCE_STEP, skew).sumAt(positions) - value) / DIFFERENCE_STEP;
  byShape[1] = (tableOf(index, skew + DIFFERENCE_STEP).sumAt(positions) - value) / DIFFERENCE_STEP;
  return value;
}

function stableLaw(index: number, skew: number): Law {
  const standard = tableOf(index, skew);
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
  isCostly: true,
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
