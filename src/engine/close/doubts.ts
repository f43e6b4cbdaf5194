import type { Origin } from '../../market/messages.js';
import { reject, type Context } from '../context.js';
import { doubtText, type Doubt } from '../state/absurd-prices.js';

/** Tells of doubted prices on days that get no `bar` event to name them. */
export function reportDoubts(context: Context, origin: Origin, doubts: readonly Doubt[]): void {
  for (const { date, sent, doubted } of doubts) {
    const { open, high, low, close } = sent;
    const text = JSON.stringify({ date, open, high, low, close });
    reject(context, { ...origin, text }, 'absurd-price', doubtText(date, sent, doubted), `doubted${date}`);
  }
}
