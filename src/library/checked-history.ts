import { InputError } from '../errors.js';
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
