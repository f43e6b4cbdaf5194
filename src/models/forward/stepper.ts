// Steppers run millions of times at a close. Numbers pass between them in fields that begin as numbers,
// which V8 overwrites in place; as arguments or results each would be allocated.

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

/** Filled up with zeros. */
export function padded(values: readonly number[], length: number): Float64Array {
  return Float64Array.from({ length }, (_, i) => values.at(i) ?? 0);
}

/** For so few values a loop is several times as fast as `set`. */
export function copyInto(target: Float64Array, values: ArrayLike<number>): void {
  for (let i = 0; i < target.length; i++) target[i] = values[i];
}
