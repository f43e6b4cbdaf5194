// Steppers run millions of times at a close. Numbers pass between them in fields that begin as numbers,
// which V8 overwrites in place; as arguments or results each would be allocated.
// A stepper does its filter's arithmetic in the same order, so that the two agree to the last digit.
import { zeros } from '../numerics/linear-algebra.js';

/** One day as a filter sees it: an entry of a `ReturnSeries`, and the residual that the mean leaves. */
export class SteppedDay {
  logReturn = 0;
  residual = 0;
  gap = 0;
  range = 0;
}

export interface FilterStepper {
  /** Of the coming day. */
  readonly volatility: number;
  /** Goes back to the launch. It must come before the first day too. */
  reset(): void;
  advance(day: SteppedDay): void;
}

/** Filled up with zeros. Every symbol keeps steppers, and a short typed array takes three times the memory. */
export function padded(values: readonly number[], length: number): number[] {
  const copy = zeros(length);
  for (let i = 0; i < Math.min(length, values.length); i++) copy[i] = values[i];
  return copy;
}

/** For so few values a loop is several times as fast as `set`. */
export function copyInto(target: Float64Array | number[], values: ArrayLike<number>): void {
  for (let i = 0; i < target.length; i++) target[i] = values[i];
}
