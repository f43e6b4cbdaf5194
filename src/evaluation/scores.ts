import { mean } from '../numerics/moments.js';
import {
  dueExceedances,
  hasEs,
  type EsRecord,
  type LimitRecord,
  type ScoredDay,
  type VarRecord,
} from './record.js';

/** Patton, Ziegel and Chen, "Dynamic Semiparametric Models for Expected Shortfall" (2019). Needs ES above 0. */
export function fz0Loss(day: ScoredDay, level: number): number {
  return (Math.max(0, day.loss - day.var) / (1 - level) + day.var) / day.es + Math.log(day.es) - 1;
}

export function pinballLoss(day: Omit<ScoredDay, 'es'>, level: number): number {
  const excess = day.loss - day.var;
  return excess * (excess > 0 ? level : level - 1);
}

export function dailyFz0({ loss, var: vars, es, level }: EsRecord): Float64Array {
  const scores = new Float64Array(loss.length);
  for (let day = 0; day < scores.length; day++)
    scores[day] = fz0Loss({ loss: loss[day], var: vars[day], es: es[day] }, level);
  return scores;
}

export function dailyPinball(record: VarRecord): Float64Array {
  return record.loss.map((loss, day) => pinballLoss({ loss, var: record.var[day] }, record.level));
}

export function meanFz0(record: LimitRecord): number | null {
  const fz0 = hasEs(record) ? mean(dailyFz0(record)) : NaN;
  return Number.isFinite(fz0) ? fz0 : null;
}

export interface Scores {
  /** Means over the days; lower is better. FZ0 is null without an ES that is a loss on every day. */
  readonly fz0: number | null;
  readonly pinball: number;
  /** The share of days with an exceedance, which should be near 1 − level. */
  readonly violationRatio: number;
  /** Exceedances over the number due, which should be near 1. */
  readonly exceededOverDue: number;
  /** The squared miss of the violation ratio, plus the mean squared excess over VaR. */
  readonly sermpinisLoss: number;
}

export function scoresOf(record: LimitRecord): Scores {
  const { loss, hitDays, level } = record;
  // Equations 20 and 21 of Sermpinis, Laws and Dunis, "Modelling Commodity Value at Risk with Psi Sigma Neural
  // Networks Using Open-High-Low-Close Data" (2014).
  const violationRatio = hitDays.length / loss.length;
  const squaredExcesses = hitDays.map((day) => (loss[day] - record.var[day]) ** 2);
  return {
    fz0: meanFz0(record),
    pinball: mean(dailyPinball(record)),
    violationRatio,
    exceededOverDue: hitDays.length / dueExceedances(loss.length, level),
    sermpinisLoss: (violationRatio - (1 - level)) ** 2 + (hitDays.length > 0 ? mean(squaredExcesses) : 0),
  };
}
