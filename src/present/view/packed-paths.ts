// A report's daily figures, as whole-number differences from a prediction, which compress well.
import type { Side } from './api.js';

export type PackedColumn = readonly (number | null)[];

interface PackedLimit {
  readonly level: number;
  readonly side: Side;
  readonly var: PackedColumn;
  readonly es: PackedColumn;
  /** Indices of days. They are found before rounding, which could move a loss across its VaR. */
  readonly hitDays: readonly number[];
}

/** Outcomes, VaR and ES are rounded to just what is shown: this many decimals of money, or else of a percent. */
export interface Rounding {
  readonly isMoney?: true;
  readonly decimals: number;
}

export interface PackedPaths extends Rounding {
  readonly epochDays: PackedColumn;
  readonly returns: PackedColumn;
  /** A model's figures move together, so one column, the guide, predicts the changes in all of them. */
  readonly models: readonly { readonly guide: PackedColumn; readonly limits: readonly PackedLimit[] }[];
}

export function unitsPerOne({ isMoney, decimals }: Rounding): number {
  return 10 ** (isMoney ? decimals : decimals + 2);
}

/** Every JavaScript engine rounds these operations alike, so Node and a browser make the same guess. */
function guess(previous: number, guide: PackedColumn, day: number): number {
  const [before, now] = [guide[day - 1], guide[day]];
  return before && now ? Math.round((previous * now) / before) : previous;
}

/** A guide is a column as `unpackColumn` gives it at a scale of 1. */
export function packColumn(values: ArrayLike<number>, scale: number, guide: PackedColumn = []): PackedColumn {
  let previous = 0;
  return Array.from(values, (value, day) => {
    if (!Number.isFinite(value)) return null;
    const guessed = guess(previous, guide, day);
    previous = Math.round(value * scale);
    return previous - guessed;
  });
}

export function unpackColumn(
  misses: PackedColumn,
  scale: number,
  guide: PackedColumn = [],
): (number | null)[] {
  let previous = 0;
  return misses.map((miss, day) =>
    miss === null ? null : (previous = guess(previous, guide, day) + miss) / scale,
  );
}
