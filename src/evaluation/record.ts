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

/** Consecutive days, oldest first, of losses beside their VaR on one side at one level. */
export interface VarRecord {
  readonly level: number;
  readonly side: Side;
  readonly loss: Float64Array;
  readonly var: Float64Array;
  /** The indices of the exceedances, ascending. */
  readonly hitDays: readonly number[];
}

export interface EsRecord extends VarRecord {
  readonly es: Float64Array;
}

export interface PitRecord extends VarRecord {
  /** The chance that the forecast gave to a loss greater than the day's. */
  readonly tailPit: Float64Array;
}

export type LimitRecord = VarRecord & Partial<EsRecord & PitRecord>;

/** One entry a day. `returns` and `pit` are the asset's own, whatever the side. */
export interface Figures {
  readonly returns: ArrayLike<number>;
  readonly var: ArrayLike<number>;
  readonly es?: ArrayLike<number>;
  readonly pit?: ArrayLike<number>;
}

function asFloats(values: ArrayLike<number>): Float64Array {
  return values instanceof Float64Array ? values : new Float64Array(values);
}

function complements(probabilities: ArrayLike<number>): Float64Array {
  const rest = new Float64Array(probabilities.length);
  for (let i = 0; i < rest.length; i++) rest[i] = 1 - probabilities[i];
  return rest;
}

/** The record may refer to the figures' own arrays. It uses plain loops, because it runs at every close. */
export function limitRecord(
  { returns, var: vars, es, pit }: Figures,
  level: number,
  side: Side,
): LimitRecord {
  const loss = new Float64Array(returns.length);
  const hitDays: number[] = [];
  for (let day = 0; day < loss.length; day++) {
    loss[day] = lossOn(side, returns[day]);
    if (loss[day] > vars[day]) hitDays.push(day);
  }
  return {
    level,
    side,
    loss,
    hitDays,
    var: asFloats(vars),
    es: es && asFloats(es),
    tailPit: pit && (side === 'long' ? asFloats(pit) : complements(pit)),
  };
}

/** The ES tests and FZ0 divide by ES, so it must be a loss on every day. */
export function hasEs(record: LimitRecord): record is EsRecord {
  const { es } = record;
  if (es === undefined) return false;
  for (let day = 0; day < es.length; day++) if (!(es[day] > 0)) return false;
  return true;
}

export function hasPit(record: LimitRecord): record is PitRecord {
  return record.tailPit !== undefined;
}

export function exceededFlags({ loss, hitDays }: VarRecord): boolean[] {
  const exceeded = new Array<boolean>(loss.length).fill(false);
  for (const day of hitDays) exceeded[day] = true;
  return exceeded;
}

/** Rounded, as 1 − 0.99 is not exactly 0.01 and a whole number must stay whole. */
export function dueExceedances(days: number, level: number): number {
  return Math.round(days * (1 - level) * 1e8) / 1e8;
}
