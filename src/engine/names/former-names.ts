// What is remembered of a name that was given up, to tell its stragglers from a new listing that reuses it.
import type { Market } from '../../market/market.js';
import type { Message } from '../../market/messages.js';
import type { Day } from '../../market/time.js';
import { lastClosedDay } from '../state/days.js';
import type { SymbolState } from '../state/state.js';

/** This shape is stored. */
export interface FormerName {
  readonly symbol: string;
  readonly to: string;
  /** The last day, open or closed, under the old name. Null if it had none. */
  readonly lastDay: Day | null;
  /** Present if the state went to another partition. */
  readonly partition?: number;
}

export function latestDay(state: SymbolState): Day | null {
  const day = Math.max(lastClosedDay(state), state.intraday.open.at(-1)?.day ?? -Infinity);
  return day === -Infinity ? null : day;
}

function firstDayOf(message: Message, market: Market): Day {
  switch (message.type) {
    case 'tick':
      return market.dayOpenedBy(message.timeMs);
    case 'bar':
      return message.bar.day;
    case 'history':
      return message.bars.at(0)?.day ?? -Infinity;
    case 'action':
      return message.action.day;
    case 'close':
      return message.lastTickMs === undefined ? message.day : market.dayOpenedBy(message.lastTickMs);
    case 'rename':
    case 'remove':
      return Infinity;
  }
}

/** Whether it is about a day on which the symbol still had its old name. */
export function isStraggler(message: Message, { lastDay }: FormerName, market: Market): boolean {
  return lastDay !== null && firstDayOf(message, market) <= lastDay;
}
