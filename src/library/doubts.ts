import { doubtsIn } from '../engine/state/absurd-prices.js';
import { daysOfBars } from '../engine/state/days.js';
import { endRow } from '../engine/state/rolling-table.js';
import type { Bar } from '../market/messages.js';

export interface Doubted {
  /** Present if any bar has an absurd open, high or low. The models leave those out. */
  readonly doubted?: readonly {
    readonly date: string;
    readonly prices: readonly ('open' | 'high' | 'low')[];
  }[];
}

export function doubtedIn(bars: readonly Bar[]): Doubted {
  const days = daysOfBars(bars);
  const doubted = doubtsIn(days, 0, endRow(days)).map(({ date, doubted: prices }) => ({ date, prices }));
  return doubted.length > 0 ? { doubted } : {};
}
