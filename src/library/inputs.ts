// The input messages, as a program writes them. docs/messages.md describes each.

/** `time` is ISO 8601, or seconds, milli-, micro- or nanoseconds since 1970. */
export type TickInput = {
  readonly type?: 'tick';
  readonly symbol: string;
  readonly time: string | number;
  readonly size?: number;
  /** Which of the day's prices it may set, by its sale conditions. */
  readonly sets?: 'nothing' | 'range' | 'last' | 'close' | 'corrected-close';
} & ({ readonly price: number } | { readonly bid: number; readonly ask: number });

/** Open, high and low come together or not at all. `date` is YYYY-MM-DD. */
export interface DailyBar {
  readonly date: string;
  readonly open?: number;
  readonly high?: number;
  readonly low?: number;
  readonly close: number;
  /** In place of the log return that the previous close implies. */
  readonly logReturn?: number;
}

export type Input =
  | TickInput
  | ({ readonly type: 'bar'; readonly symbol: string } & DailyBar)
  | {
      readonly type: 'history';
      readonly symbol: string;
      readonly bars: readonly DailyBar[];
      readonly following?: number;
    }
  | { readonly type: 'split'; readonly symbol: string; readonly date: string; readonly ratio: number }
  | { readonly type: 'dividend'; readonly symbol: string; readonly date: string; readonly amount: number }
  | { readonly type: 'rename'; readonly symbol: string; readonly to: string }
  | { readonly type: 'remove'; readonly symbol: string }
  | { readonly type: 'close'; readonly symbol: string; readonly date: string };
