import { InputError } from '../errors.js';
import { SIDES, type Side } from '../evaluation/record.js';
import { shown } from '../market/fields.js';
import type { History } from '../market/messages.js';
import { readMessage } from '../market/parse-message.js';
import type { DailyBar } from './inputs.js';

/** A caller's bars, checked and in date order. Throws if any cannot be used. */
export function checkedHistory(symbol: string, bars: readonly DailyBar[]): History {
  const history = readMessage({ type: 'history', symbol, bars }, '');
  if (history.type !== 'history')
    throw new InputError(history.type === 'refusal' ? history.detail : 'these are not bars');
  const [refused] = history.refusedBars;
  if (refused !== undefined) throw new InputError(`${refused.refusal.detail}, in the bar ${refused.text}`);
  return history;
}

export function checkedNumbers(values: readonly unknown[], label: string): number[] {
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0)
    throw new InputError(`${label} at index ${bad}, ${shown(values[bad])}, is not a finite number`);
  return values as number[];
}

export function checkedSide(side: Side = 'long'): Side {
  if (!SIDES.includes(side)) throw new InputError(`the side ${shown(side)} is neither long nor short`);
  return side;
}
