import type { Law } from './law.js';

/** A generalised Pareto law of the excess beyond a knot. A shape of 0 is the exponential. */
export interface ParetoTail {
  readonly shape: number;
  readonly scale: number;
}

/** A cdf that runs straight between knots, with a Pareto tail beyond each end. Stored in fits. */
export interface PiecewiseShape {
  /** Both strictly ascending. */
  readonly probabilities: readonly number[];
  readonly points: readonly number[];
  readonly lower: ParetoTail;
  readonly upper: ParetoTail;
}

/** A negative shape would call some loss impossible, so past this share of the tail it goes on as an exponential. */
const LAST_SHARE = 1e-3;

/** One tail, by the share of it that lies beyond an excess. */
class Excess {
  private readonly shape: number;
  private readonly scale: number;
  private readonly lastExcess: number;
  private readonly lastScale: number;

  constructor({ shape, scale }: ParetoTail) {
    this.shape = shape || 1e-12;
    this.scale = scale;
    this.lastExcess = shape < 0 ? this.paretoExcess(LAST_SHARE) : Infinity;
    this.lastScale = scale * LAST_SHARE ** -shape;
  }

  logShareBeyond(excess: number): number {
    if (excess > this.lastExcess) return Math.log(LAST_SHARE) - (excess - this.lastExcess) / this.lastScale;
    return -Math.log1p((this.shape * excess) / this.scale) / this.shape;
  }

  logDensity(excess: number): number {
    return (
      this.logShareBeyond(excess) - Math.log(this.scale + this.shape * Math.min(excess, this.lastExcess))
    );
  }

  excessAt(share: number): number {
    const isPastLast = this.shape < 0 && share < LAST_SHARE;
    return isPastLast
      ? this.lastExcess - this.lastScale * Math.log(share / LAST_SHARE)
      : this.paretoExcess(share);
  }

  /** The mean excess of the outermost share. */
  meanExcess(share: number): number {
    const { shape, scale, lastScale } = this;
    const excess = this.excessAt(share);
    if (excess >= this.lastExcess) return excess + lastScale;
    const continuation = shape < 0 ? (LAST_SHARE / share) * (lastScale - lastScale / (1 - shape)) : 0;
    return excess + (scale + shape * excess) / (1 - shape) + continuation;
  }

  private paretoExcess(share: number): number {
    return (this.scale * Math.expm1(-this.shape * Math.log(share))) / this.shape;
  }
}

function mirror({ probabilities, points, lower, upper }: PiecewiseShape): PiecewiseShape {
  return {
    probabilities: probabilities.map((probability) => 1 - probability).reverse(),
    points: points.map((point) => -point).reverse(),
    lower: upper,
    upper: lower,
  };
}

/** The straight piece in which a value falls. */
function pieceOf(knots: readonly number[], value: number): number {
  let low = 0;
  for (let high = knots.length - 2; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (knots[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

function interpolate(from: readonly number[], to: readonly number[], value: number): number {
  const i = pieceOf(from, value);
  return to[i] + ((value - from[i]) / (from[i + 1] - from[i])) * (to[i + 1] - to[i]);
}

/** The integral of the quantile function from 0 to a probability. */
function partialMean(shape: PiecewiseShape, probability: number): number {
  const { probabilities, points } = shape;
  const last = probabilities.length - 1;
  const inTail = Math.min(probability, probabilities[0]);
  let sum = inTail * (points[0] - new Excess(shape.lower).meanExcess(inTail / probabilities[0]));
  for (let i = 0; i < last && probabilities[i] < probability; i++) {
    const end = Math.min(probability, probabilities[i + 1]);
    const slope = (points[i + 1] - points[i]) / (probabilities[i + 1] - probabilities[i]);
    sum += (end - probabilities[i]) * (points[i] + (slope * (end - probabilities[i])) / 2);
  }
  if (probability <= probabilities[last]) return sum;
  const mirrored = mirror(shape);
  return sum - partialMean(mirrored, mirrored.probabilities[0]) + partialMean(mirrored, 1 - probability);
}

export function piecewiseLaw(shape: PiecewiseShape): Law {
  const { probabilities, points } = shape;
  const [lower, upper] = [new Excess(shape.lower), new Excess(shape.upper)];
  const [first, last] = [points[0], points[points.length - 1]];
  const [lowerMass, upperMass] = [probabilities[0], 1 - probabilities[points.length - 1]];
  return {
    logDensity(z) {
      if (z < first) return Math.log(lowerMass) + lower.logDensity(first - z);
      if (z > last) return Math.log(upperMass) + upper.logDensity(z - last);
      const i = pieceOf(points, z);
      return Math.log((probabilities[i + 1] - probabilities[i]) / (points[i + 1] - points[i]));
    },
    cdf(z) {
      if (z < first) return lowerMass * Math.exp(lower.logShareBeyond(first - z));
      return z > last
        ? 1 - upperMass * Math.exp(upper.logShareBeyond(z - last))
        : interpolate(points, probabilities, z);
    },
    quantile(probability) {
      if (probability < lowerMass) return first - lower.excessAt(probability / lowerMass);
      if (1 - probability < upperMass) return last + upper.excessAt((1 - probability) / upperMass);
      return interpolate(probabilities, points, probability);
    },
    lowerTailMean: (probability) => partialMean(shape, probability) / probability,
    upperTailMean: (probability) => -partialMean(mirror(shape), probability) / probability,
  };
}
