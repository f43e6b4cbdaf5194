// A report's daily figures, as steps between whole numbers, which compress well.
import type { Side } from './api.js';

export type PackedColumn = readonly (number | null)[];

export interface PackedLimit {
  readonly level: number;
  readonly side: Side;
  readonly var: PackedColumn;
  readonly es: PackedColumn;
  /** Indices of days. They are found before rounding, which could move a loss across its VaR. */
  readonly hitDays: readonly number[];
}

export interface PackedPaths {
  /** Returns, VaR and ES are rounded to just what is shown: this many decimals of a percent. */
  readonly percentDecimals: number;
  readonly epochDays: PackedColumn;
  readonly returns: PackedColumn;
  readonly models: readonly (readonly PackedLimit[])[];
}

export function unitsPerOne(percentDecimals: number): number {
  return 10 ** (percentDecimals + 2);
}

export function packColumn(values: ArrayLike<number>, scale: number): PackedColumn {
  let previous = 0;
  return Array.from(values, (value) => {
    if (!Number.isFinite(value)) return null;
    const step = Math.round(value * scale) - previous;
    previous += step;
    return step;
  });
}

export function unpackColumn(steps: PackedColumn, scale: number): (number | null)[] {
  let sum = 0;
  return steps.map((step) => (step === null ? null : (sum += step) / scale));
}
