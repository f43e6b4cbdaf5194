export const SIDES = ['long', 'short'] as const;
export type Side = (typeof SIDES)[number];

export function lossOn(side: Side, logReturn: number): number {
  return side === 'long' ? -logReturn : logReturn;
}

/** One day's loss beside what was forecast for it, on one side at one level. */
export interface ScoredDay {
  readonly loss: number;
  readonly var: number;
  readonly es: number;
}

export function isExceedance(day: ScoredDay): boolean {
  return day.loss > day.var;
}
