import { zeros } from '../numerics/linear-algebra.js';
import {
  DensityTable,
  NODE_COUNT,
  NODES,
  pointAt,
  positionOf,
  spacingAt,
  tailExponent,
} from './density-table.js';
import type { Law, LawFamily } from './law.js';

/** Three-point Gauss-Legendre rule on (0, 1). */
const GAUSS_POINTS = [0.5 - Math.sqrt(0.15), 0.5, 0.5 + Math.sqrt(0.15)];
const GAUSS_WEIGHTS = [5 / 18, 8 / 18, 5 / 18];
const MIDDLE = (NODE_COUNT - 1) / 2;

/** The rule's points in every cell between two nodes, and their weights there. */
const CELL_POINTS = Float64Array.from({ length: 3 * (NODE_COUNT - 1) }, (_, i) =>
  pointAt(Math.floor(i / 3) + GAUSS_POINTS[i % 3]),
);
const CELL_WEIGHTS = CELL_POINTS.map((x, i) => GAUSS_WEIGHTS[i % 3] * spacingAt(x));

/** Integrals of a tabulated density, or of its mirror image, from minus infinity, where they keep their relative accuracy. */
class LowerIntegrals {
  /** Up to each node. They are summed only as far as they are asked for, which is seldom past the median. */
  private readonly masses = zeros(MIDDLE + 1);
  private readonly firstMoments = zeros(MIDDLE + 1);
  private summedNode = 0;
  private readonly exponent: number;

  constructor(
    private readonly table: DensityTable,
    private readonly isMirrored: boolean,
  ) {
    this.exponent = tailExponent(table.slopes[isMirrored ? NODE_COUNT - 1 : 0]);
    this.masses[0] = this.beyondGrid(NODES[0], 0);
    this.firstMoments[0] = this.beyondGrid(NODES[0], 1);
  }

  mass(x: number): number {
    return x === -Infinity ? 0 : this.upTo(x, 0);
  }

  firstMoment(x: number): number {
    return this.upTo(x, 1);
  }

  /** The point below which this much mass lies. */
  invert(mass: number): number {
    if (mass <= this.masses[0]) return NODES[0] * (mass / this.masses[0]) ** (1 / (1 - this.exponent));
    let node = 0;
    for (; node < NODE_COUNT - 2; node++) {
      this.sumTo(node + 1);
      if (!(this.masses[node + 1] < mass)) break;
    }
    let [low, high] = [node, node + 1];
    let position = node + 0.5;
    for (let step = 0; step < 60; step++) {
      const excess = this.masses[node] + this.between(node, position, 0) - mass;
      if (Math.abs(excess) <= 1e-13 * mass) break;
      if (excess > 0) high = position;
      else low = position;
      const newton = position - excess / (this.densityAt(position) * spacingAt(pointAt(position)));
      position = newton > low && newton < high ? newton : (low + high) / 2;
    }
    return pointAt(position);
  }

  private densityAt(position: number): number {
    return Math.exp(this.table.logDensityAt(this.isMirrored ? NODE_COUNT - 1 - position : position));
  }

  private upTo(x: number, power: 0 | 1): number {
    if (x <= NODES[0]) return this.beyondGrid(x, power);
    const position = Math.min(positionOf(x), NODE_COUNT - 1);
    const node = Math.max(0, Math.floor(position));
    this.sumTo(node);
    return (power ? this.firstMoments : this.masses)[node] + this.between(node, position, power);
  }

  private sumTo(node: number): void {
    const { masses, firstMoments } = this;
    for (; this.summedNode < node; this.summedNode++) {
      const cell = this.summedNode;
      let mass = 0;
      let moment = 0;
      for (let i = 0; i < 3; i++) {
        const share = CELL_WEIGHTS[3 * cell + i] * this.densityAt(cell + GAUSS_POINTS[i]);
        mass += share;
        moment += share * CELL_POINTS[3 * cell + i];
      }
      masses[cell + 1] = masses[cell] + mass;
      firstMoments[cell + 1] = firstMoments[cell] + moment;
    }
  }

  private between(from: number, to: number, power: 0 | 1): number {
    let sum = 0;
    for (let i = 0; i < GAUSS_POINTS.length; i++) {
      const position = from + (to - from) * GAUSS_POINTS[i];
      const x = pointAt(position);
      sum += GAUSS_WEIGHTS[i] * this.densityAt(position) * spacingAt(x) * (power ? x : 1);
    }
    return sum * (to - from);
  }

  private beyondGrid(x: number, power: 0 | 1): number {
    const density = this.densityAt(positionOf(x));
    return (density * -x * (power ? x : 1)) / (this.exponent - 1 - power);
  }
}

/** The law with these log densities at the grid's nodes, scaled to a mass of exactly 1. */
export class TabulatedLaw implements Law {
  /** Before that scaling. Far from 1, it shows that the grid did not resolve the density. */
  readonly mass: number;
  private readonly table: DensityTable;
  private readonly lower: LowerIntegrals;
  private readonly mirrored: LowerIntegrals;

  constructor(logDensities: ArrayLike<number>) {
    this.table = new DensityTable(logDensities);
    this.lower = new LowerIntegrals(this.table, false);
    this.mirrored = new LowerIntegrals(this.table, true);
    this.mass = this.lower.mass(NODES[MIDDLE]) + this.mirrored.mass(NODES[MIDDLE]);
  }

  logDensity(z: number): number {
    return this.table.logDensityAt(positionOf(z)) - Math.log(this.mass);
  }

  cdf(z: number): number {
    return z <= 0 ? this.lower.mass(z) / this.mass : 1 - this.survival(z);
  }

  /** 1 - cdf, with all its digits in the upper tail. */
  survival(z: number): number {
    return this.mirrored.mass(-z) / this.mass;
  }

  quantile(probability: number): number {
    return probability <= 0.5
      ? this.lower.invert(probability * this.mass)
      : -this.mirrored.invert((1 - probability) * this.mass);
  }

  lowerTailMean(probability: number): number {
    return this.tailMean(this.lower, probability);
  }

  upperTailMean(probability: number): number {
    return -this.tailMean(this.mirrored, probability);
  }

  private tailMean(integrals: LowerIntegrals, probability: number): number {
    const mass = probability * this.mass;
    return integrals.firstMoment(integrals.invert(mass)) / mass;
  }
}

/** A tabulated law as a family with nothing left to estimate. */
export function tabulatedFamily(logDensities: ArrayLike<number>): LawFamily {
  const table = new DensityTable(logDensities);
  let law: Law | undefined;
  return {
    parameters: [],
    start: [],
    law: () => (law ??= new TabulatedLaw(logDensities)),
    logLikelihood: (_shape, z, byZ) => table.logLikelihood(z, byZ),
  };
}
