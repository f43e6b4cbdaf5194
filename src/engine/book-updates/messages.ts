// What the symbols' stage tells the books' stage. These shapes are sent and stored, so they are part of the state format.
import type { Mixture } from '../../distributions/mixture.js';
import type { Day } from '../../market/time.js';
import type { FilterState } from '../../models/simulation/filter-state.js';

/** The window of the fit in effect from `day`, in units of the primary model's volatility. All lists are packed. */
export interface ResidualsUpdate {
  readonly type: 'residuals';
  readonly symbol: string;
  readonly day: Day;
  readonly days: string;
  readonly shocks: string;
  /** Present if the horizon is more than a day. */
  readonly gaps?: string;
  readonly ranges?: string;
}

export interface CloseForecast {
  readonly mean: number;
  readonly volatility: number;
  /** With it, the window's shocks are normal scores, to be mapped to this law. */
  readonly mixture?: Mixture;
  /** The filter's state, under its stored name. */
  readonly launch?: FilterState;
}

export interface CloseUpdate {
  readonly type: 'close';
  readonly symbol: string;
  readonly day: Day;
  readonly price: number;
  /** Null on a symbol's first day. */
  readonly move: { readonly fromDay: Day; readonly logReturn: number } | null;
  readonly forecast: CloseForecast | 'short-history' | 'no-forecast';
  /** Present on a day of history. */
  readonly history?: 'earlier' | 'last';
  /** Present if the clock closed the day long after its last tick. */
  readonly incomplete?: true;
}

export interface MarkUpdate {
  readonly type: 'mark';
  readonly symbol: string;
  readonly day: Day;
  readonly timeMs: number;
  readonly price: number;
  /** Since the last close. */
  readonly logReturn: number;
  readonly live: boolean;
}

/** A day's prices as log returns from the close before, which was `fromPrice` on `fromDay`. */
export interface DayMove {
  readonly fromDay: Day;
  readonly fromPrice: number;
  readonly logReturn: number;
  readonly low: number;
  readonly high: number;
}

export interface ChangedDay {
  readonly day: Day;
  /** Absent if the day is still open. */
  readonly price?: number;
  /** Null if the day was missing. Either is null on a symbol's first day. */
  readonly before: DayMove | null;
  readonly after: DayMove | null;
}

/** Closed days have changed. It is one update, so that no book sees a part of the change. */
export interface RestatedUpdate {
  readonly type: 'restated';
  readonly symbol: string;
  /** Oldest first. */
  readonly changes: readonly ChangedDay[];
  /** Those of the last few closes, as a book may be behind the symbol. */
  readonly forecasts: readonly Pick<CloseUpdate, 'day' | 'forecast'>[];
  /** The first day that the symbol still holds, and all of its days from then on that are now incomplete. */
  readonly firstDay: Day;
  readonly incomplete: readonly Day[];
  /** Present if the window has changed. */
  readonly residuals?: ResidualsUpdate;
  /** Present if a day is open. */
  readonly mark?: MarkUpdate;
}

export interface RenameUpdate {
  readonly type: 'rename';
  readonly symbol: string;
  readonly to: string;
}

export interface RemoveUpdate {
  readonly type: 'remove';
  readonly symbol: string;
}

export type BookUpdate =
  ResidualsUpdate | CloseUpdate | MarkUpdate | RestatedUpdate | RenameUpdate | RemoveUpdate;

/** Little-endian 32-bit floats in base 64. They hold days exactly, and residuals to seven digits. */
export function packFloats(values: Float64Array): string {
  const bytes = Buffer.allocUnsafe(4 * values.length);
  values.forEach((value, i) => bytes.writeFloatLE(value, 4 * i));
  return bytes.toString('base64');
}

export function unpackFloats(text: string): Float64Array {
  const bytes = Buffer.from(text, 'base64');
  const values = new Float64Array(bytes.length / 4);
  for (let i = 0; i < values.length; i++) values[i] = bytes.readFloatLE(4 * i);
  return values;
}
