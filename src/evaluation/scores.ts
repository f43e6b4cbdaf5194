import type { ScoredDay } from './record.js';

/** Patton, Ziegel and Chen, "Dynamic Semiparametric Models for Expected Shortfall" (2019). Needs ES above 0. */
export function fz0Loss(day: ScoredDay, level: number): number {
  return (Math.max(0, day.loss - day.var) / (1 - level) + day.var) / day.es + Math.log(day.es) - 1;
}

export function pinballLoss(day: ScoredDay, level: number): number {
  const excess = day.loss - day.var;
  return excess * (excess > 0 ? level : level - 1);
}
