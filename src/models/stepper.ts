// A stepper is a filter's one recursion: filtering a series, carrying from close to close and simulating all run it.
// Steppers run millions of times at a close. Numbers pass between them in fields that begin as numbers,
// which V8 overwrites in place; as arguments or results each would be allocated.
import { zeros } from '../numerics/linear-algebra.js';
import { SteppedDay, type ReturnSeries } from './series.js';

/** Where a filter stands, as plain data. It is sent and stored, so a released kind keeps its fields. */
export interface VolatilityState {
  readonly kind: string;
}

export interface FilterStepper<State = VolatilityState> {
  /** Of the coming day. */
  readonly volatility: number;
  /** Goes back to the state that it was made from. It must come before the first day too. */
  reset(): void;
  advance(day: SteppedDay): void;
  saved(): State;
}

/** Finds the stepper of any registered filter. */
export type StepperOf = (state: VolatilityState) => FilterStepper;

/** The volatility of each day, and of the one after the last. */
export function stepThrough(
  stepper: FilterStepper,
  series: ReturnSeries,
  residuals: Float64Array,
): Float64Array {
  const volatilities = new Float64Array(residuals.length + 1);
  const day = new SteppedDay();
  stepper.reset();
  volatilities[0] = stepper.volatility;
  for (let t = 0; t < residuals.length; t++) {
    day.readRow(series, t);
    day.residual = residuals[t];
    stepper.advance(day);
    volatilities[t + 1] = stepper.volatility;
  }
  return volatilities;
}

/** Filled up with zeros. Every symbol keeps steppers, and a short typed array takes three times the memory. */
export function padded(values: readonly number[], length: number): number[] {
  const copy = zeros(length);
  for (let i = 0; i < Math.min(length, values.length); i++) copy[i] = values[i];
  return copy;
}

/** For so few values a loop is several times as fast as `set`. */
export function copyInto(target: Float64Array | number[], values: ArrayLike<number>): void {
  for (let i = 0; i < values.length; i++) target[i] = values[i];
}
