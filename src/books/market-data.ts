import type { DayUpdate, MarkUpdate } from '../engine/book-updates/messages.js';
import type { Day } from '../market/time.js';
import type { Documents } from './documents.js';
import type { ReceivedClose, SymbolData } from './state.js';

type Kept = Exclude<DayUpdate, { type: 'close' }> | ReceivedClose;

const UNKNOWN: SymbolData = { close: [], residuals: [], mark: [] };

/** How many of a list, which is by day, are of this day or before. */
export function countThrough(list: readonly { readonly day: Day }[], day: Day): number {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list[middle].day <= day) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function latestThrough<Item extends { readonly day: Day }>(
  list: readonly Item[],
  day: Day,
): Item | undefined {
  return list[countThrough(list, day) - 1];
}

/** The symbols' closes, residuals and marks, held until every book has passed them. */
export class MarketData {
  private readonly bySymbol = new Map<string, SymbolData>();

  constructor(
    private readonly documents: Documents,
    restored: readonly DayUpdate[],
  ) {
    for (const update of restored) this.insert(update as Kept);
  }

  of(symbol: string): SymbolData {
    return this.bySymbol.get(symbol) ?? UNKNOWN;
  }

  /** It takes the place of one of the same kind and day. */
  add(update: Kept): void {
    this.insert(update);
    this.documents.update(update, true);
  }

  markOn(symbol: string, day: Day): MarkUpdate | undefined {
    const mark = latestThrough(this.of(symbol).mark, day);
    return mark?.day === day ? mark : undefined;
  }

  /** Keeps what stood at this day's close, and all that came after. */
  forgetBefore(symbol: string, day: Day): void {
    const { close, residuals, mark } = this.of(symbol);
    const closedDay = latestThrough(close, day)?.day ?? -Infinity;
    const forgotten = [
      ...close.splice(0, countThrough(close, day) - 1),
      ...residuals.splice(0, countThrough(residuals, closedDay) - 1),
      ...mark.splice(0, countThrough(mark, closedDay)),
    ];
    for (const update of forgotten) this.documents.update(update, false);
  }

  /** The log return from one close to the last one through a day. Undefined if a close between was never received. */
  logReturn(symbol: string, fromDay: Day, throughDay: Day): number | undefined {
    const { close } = this.of(symbol);
    let sum = 0;
    for (let i = countThrough(close, fromDay); i < close.length && close[i].day <= throughDay; i++) {
      const { day, move } = close[i];
      if (move?.fromDay !== fromDay) return undefined;
      sum += move.logReturn;
      fromDay = day;
    }
    return sum;
  }

  private insert(update: Kept): void {
    let data = this.bySymbol.get(update.symbol);
    if (data === undefined) this.bySymbol.set(update.symbol, (data = { close: [], residuals: [], mark: [] }));
    const list: Kept[] = data[update.type];
    const from = countThrough(list, update.day - 1);
    list.splice(from, Number(list[from]?.day === update.day), update);
  }
}
