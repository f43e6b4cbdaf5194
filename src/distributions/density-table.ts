// Stored fits hold these tables, so the grid is part of the state format.
const HALF_NODES = 190;
const STEP = 0.04;
const KNEE = 2;

export const NODE_COUNT = 2 * HALF_NODES + 1;

/** Nodes are evenly spaced in asinh: close in the centre, and out to 2000 where a power tail is a line. */
export function pointAt(position: number): number {
  return KNEE * Math.sinh((position - HALF_NODES) * STEP);
}

export function positionOf(x: number): number {
  return Math.asinh(x / KNEE) / STEP + HALF_NODES;
}

/** The derivative of `pointAt` where it gives x. */
export function spacingAt(x: number): number {
  return STEP * Math.sqrt(KNEE * KNEE + x * x);
}

export const NODES: readonly number[] = Array.from({ length: NODE_COUNT }, (_, i) => pointAt(i));

/** The power of |x| with which a density falls, from its logarithm's slope per node at an end. */
export function tailExponent(slopePerNode: number): number {
  return Math.abs(slopePerNode) / STEP;
}

/** A log density known at `NODES`: a cubic Hermite curve between them, and a straight line beyond. */
export class DensityTable {
  readonly slopes = new Float64Array(NODE_COUNT);

  constructor(readonly logDensities: ArrayLike<number>) {
    const values = logDensities;
    const last = NODE_COUNT - 1;
    for (let i = 2; i < last - 1; i++) {
      this.slopes[i] = (8 * (values[i + 1] - values[i - 1]) - (values[i + 2] - values[i - 2])) / 12;
    }
    this.slopes[0] = this.slopes[1] = (values[2] - values[0]) / 2;
    this.slopes[last] = this.slopes[last - 1] = (values[last] - values[last - 2]) / 2;
  }

  logDensityAt(position: number): number {
    const { logDensities: values, slopes } = this;
    const node = Math.max(0, Math.min(NODE_COUNT - 1, Math.floor(position)));
    const s = position - node;
    if (s < 0 || node === NODE_COUNT - 1) return values[node] + s * slopes[node];
    const rise = values[node + 1] - values[node];
    const cubic = slopes[node] + slopes[node + 1] - 2 * rise;
    return values[node] + s * (slopes[node] + s * (rise - slopes[node] - cubic + s * cubic));
  }

  /** The derivative of `logDensityAt`. */
  slopeAt(position: number): number {
    const { logDensities: values, slopes } = this;
    const node = Math.max(0, Math.min(NODE_COUNT - 1, Math.floor(position)));
    const s = position - node;
    if (s < 0 || node === NODE_COUNT - 1) return slopes[node];
    const rise = values[node + 1] - values[node];
    const cubic = slopes[node] + slopes[node + 1] - 2 * rise;
    return slopes[node] + s * (2 * (rise - slopes[node] - cubic) + 3 * s * cubic);
  }

  /** The summed log density of z. Writes its derivative by each z. */
  logLikelihood(z: Float64Array, byZ: Float64Array): number {
    let sum = 0;
    for (let t = 0; t < z.length; t++) {
      const position = positionOf(z[t]);
      sum += this.logDensityAt(position);
      byZ[t] = this.slopeAt(position) / spacingAt(z[t]);
    }
    return sum;
  }
}
