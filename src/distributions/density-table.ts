import { copied, zeros } from '../numerics/linear-algebra.js';

// Stored fits hold these tables, so the grid is part of the state format.
const HALF_NODES = 190;
const STEP = 0.04;
const KNEE = 2;

export const NODE_COUNT = 2 * HALF_NODES + 1;

/** Nodes are evenly spaced in asinh: close in the centre, and out to 2000 where a power tail is a line. */
export function pointAt(position: number): number {
  // Only the absolute error matters here and below, so exp and log do for the slower sinh and asinh.
  const growth = Math.exp((position - HALF_NODES) * STEP);
  return (KNEE / 2) * (growth - 1 / growth);
}

export function positionOf(x: number): number {
  const size = Math.abs(x) / KNEE;
  const steps = (size < 1e100 ? Math.log(size + Math.sqrt(1 + size * size)) : Math.asinh(size)) / STEP;
  return HALF_NODES + (1 - 2 * Number(x < 0)) * steps;
}

/** The derivative of `pointAt` where it gives x. */
export function spacingAt(x: number): number {
  return STEP * Math.sqrt(KNEE * KNEE + x * x);
}

export const NODES: readonly number[] = Array.from(
  { length: NODE_COUNT },
  (_, i) => KNEE * Math.sinh((i - HALF_NODES) * STEP),
);

/** The power of |x| with which a density falls, from its logarithm's slope per node at an end. */
export function tailExponent(slopePerNode: number): number {
  return Math.abs(slopePerNode) / STEP;
}

function nodeBelow(position: number): number {
  return position >= NODE_COUNT - 1 ? NODE_COUNT - 1 : position > 0 ? position | 0 : 0;
}

/** A log density known at `NODES`: a cubic Hermite curve between them, and a straight line beyond. */
export class DensityTable {
  readonly logDensities: readonly number[];
  readonly slopes = zeros(NODE_COUNT);

  constructor(logDensities: ArrayLike<number>) {
    const values = (this.logDensities = Array.isArray(logDensities)
      ? (logDensities as number[])
      : copied(logDensities));
    const last = NODE_COUNT - 1;
    for (let i = 2; i < last - 1; i++) {
      this.slopes[i] = (8 * (values[i + 1] - values[i - 1]) - (values[i + 2] - values[i - 2])) / 12;
    }
    this.slopes[0] = this.slopes[1] = (values[2] - values[0]) / 2;
    this.slopes[last] = this.slopes[last - 1] = (values[last] - values[last - 2]) / 2;
  }

  logDensityAt(position: number): number {
    const { logDensities: values, slopes } = this;
    const node = nodeBelow(position);
    const s = position - node;
    if (s < 0 || node === NODE_COUNT - 1) return values[node] + s * slopes[node];
    const rise = values[node + 1] - values[node];
    const cubic = slopes[node] + slopes[node + 1] - 2 * rise;
    return values[node] + s * (slopes[node] + s * (rise - slopes[node] - cubic + s * cubic));
  }

  /** The summed log density at these positions. */
  sumAt(positions: Float64Array): number {
    let sum = 0;
    for (let t = 0; t < positions.length; t++) sum += this.logDensityAt(positions[t]);
    return sum;
  }

  /** The summed log density of z. Writes its derivative by each z, and each one's position if given room. */
  logLikelihood(z: Float64Array, byZ: Float64Array, positions = byZ): number {
    const { logDensities: values, slopes } = this;
    for (let t = 0; t < z.length; t++) positions[t] = positionOf(z[t]);
    let sum = 0;
    for (let t = 0; t < z.length; t++) {
      const node = nodeBelow(positions[t]);
      const s = positions[t] - node;
      const slope = slopes[node];
      const isBeyond = s < 0 || node === NODE_COUNT - 1;
      const rise = isBeyond ? slope : values[node + 1] - values[node];
      const cubic = isBeyond ? 0 : slope + slopes[node + 1] - 2 * rise;
      const square = rise - slope - cubic;
      sum += values[node] + s * (slope + s * (square + s * cubic));
      byZ[t] = (slope + s * (2 * square + 3 * s * cubic)) / spacingAt(z[t]);
    }
    return sum;
  }
}
