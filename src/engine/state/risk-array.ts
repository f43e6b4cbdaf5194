// A forecast's risk figures as the flat list that is stored: for each level, long and then short, VaR and then ES.
import { SIDES, type Side } from '../../evaluation/record.js';

export interface RiskFigure {
  readonly level: number;
  readonly side: Side;
  readonly var: number;
  readonly es: number;
}

const PER_LIMIT = 2;
const PER_LEVEL = PER_LIMIT * SIDES.length;

export function riskLength(levels: readonly number[]): number {
  return PER_LEVEL * levels.length;
}

/** A limit is a level and a side, numbered in the order of `riskFigures`. */
export function riskIndex(limit: number, figure: 'var' | 'es'): number {
  return PER_LIMIT * limit + Number(figure === 'es');
}

export function sideAt(index: number): Side {
  return index % PER_LEVEL < PER_LIMIT ? 'long' : 'short';
}

export function riskArray(
  levels: readonly number[],
  figuresOf: (level: number, side: Side) => [valueAtRisk: number, es: number],
): number[] {
  return levels.flatMap((level) => SIDES.flatMap((side) => figuresOf(level, side)));
}

export function riskFigures(levels: readonly number[], risk: ArrayLike<number>): RiskFigure[] {
  const figures: RiskFigure[] = [];
  let at = 0;
  for (const level of levels)
    for (const side of SIDES) figures.push({ level, side, var: risk[at++], es: risk[at++] });
  return figures;
}

/** The smallest VaR of a side, over all levels. */
export function leastVar(risk: readonly number[], side: Side): number {
  let least = Infinity;
  for (let at = side === 'long' ? 0 : PER_LIMIT; at < risk.length; at += PER_LEVEL)
    least = Math.min(least, risk[at]);
  return least;
}
