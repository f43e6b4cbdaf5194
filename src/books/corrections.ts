// What has changed in the closes that a book has passed, gathered so that a batch of changes costs one valuation.
import type { DayMove, RestatedUpdate } from '../engine/book-updates/messages.js';
import type { Day } from '../market/time.js';
import { itemOn, type MarketData } from './market-data.js';
import { valueAt, type Amount } from './positions.js';

export interface Correction {
  readonly symbol: string;
  /** Null if the symbol had no close on the day. */
  readonly before: DayMove | null;
  readonly after: DayMove;
  /** Present for an ordinary close that came after the deadline. It may also be one that is only sent again. */
  readonly isLateClose?: true;
}

export function profitOfMove(amount: Amount, move: DayMove | null): number {
  return move === null ? 0 : valueAt(amount, move.fromPrice) * Math.expm1(move.logReturn);
}

/** How much less a position has lost at its worst price of the day. An intraday loss is taken to have been at that price. */
export function reliefAtWorst(amount: Amount, before: DayMove | null, after: DayMove | null): number {
  if (before === null || after === null) return 0;
  const atWorst = (move: DayMove): number =>
    Math.min(...[move.low, move.high].map((logReturn) => profitOfMove(amount, { ...move, logReturn })));
  return atWorst(after) - atWorst(before);
}

export class Corrections {
  /** Each day's are in the order in which they came. */
  readonly byDay = new Map<Day, Correction[]>();
  /** The restated symbols that the book holds now, and whether any of their held closes has changed. */
  readonly current = new Set<string>();
  changesCurrent = false;
  receivedAtMs = 0;
  private readonly restated = new Map<string, Pick<RestatedUpdate, 'firstDay' | 'incomplete'>>();

  constructor(private readonly marketData: MarketData) {}

  add(day: Day, correction: Correction): void {
    const others = this.byDay.get(day);
    if (others) others.push(correction);
    else this.byDay.set(day, [correction]);
  }

  addRestated(
    { symbol, changes, firstDay, incomplete }: RestatedUpdate,
    throughDay: Day,
    receivedAtMs: number,
  ): void {
    this.restated.set(symbol, { firstDay, incomplete });
    this.receivedAtMs = receivedAtMs;
    for (const { day, price, before, after } of changes)
      if (day <= throughDay && price !== undefined && after !== null)
        this.add(day, { symbol, before, after });
  }

  /** Undefined if nothing has been heard of that day. */
  isIncomplete(symbol: string, day: Day): boolean | undefined {
    const close = itemOn(this.marketData.of(symbol).close, day);
    if (close) return close.incomplete === true;
    const restated = this.restated.get(symbol);
    return restated && day >= restated.firstDay ? restated.incomplete.includes(day) : undefined;
  }
}
