import type { RestatedUpdate } from '../engine/book-updates/messages.js';
import type { Day } from '../market/time.js';
import type { Documents, Restored } from './documents.js';
import type { KeptUpdate, ReceivedClose, ReceivedMark, SymbolData } from './state.js';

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

export function itemOn<Item extends { readonly day: Day }>(
  list: readonly Item[],
  day: Day,
): Item | undefined {
  const item = latestThrough(list, day);
  return item?.day === day ? item : undefined;
}

function isSameClose(a: ReceivedClose, b: ReceivedClose | undefined): boolean {
  const textOf = ({ price, move, forecast, incomplete }: ReceivedClose): string =>
    JSON.stringify([price, move, forecast, incomplete]);
  return b !== undefined && textOf(a) === textOf(b);
}

/** A symbol's held closes as they now are, with any that have been inserted among them. */
function restatedCloses(
  held: readonly ReceivedClose[],
  { changes, forecasts, incomplete }: RestatedUpdate,
  receivedAtMs: number,
): ReceivedClose[] {
  const closes = new Map(held.map((close) => [close.day, close]));
  for (const { day, price, after } of changes) {
    // An inserted day that comes with no forecast borrows the one before.
    const base = latestThrough(held, day);
    if (base === undefined || price === undefined) continue;
    const move = after && { fromDay: after.fromDay, logReturn: after.logReturn };
    const history = held.at(countThrough(held, day - 1))?.history && 'earlier';
    closes.set(day, { ...base, ...(base.day < day && { day, history, receivedAtMs }), price, move });
  }
  return [...closes.values()].map((close) => ({
    ...close,
    forecast: itemOn(forecasts, close.day)?.forecast ?? close.forecast,
    incomplete: incomplete.includes(close.day) || undefined,
  }));
}

/** The symbols' closes, residuals and marks, held until every book has passed them. */
export class MarketData {
  private readonly bySymbol = new Map<string, SymbolData>();
  private readonly removed: Set<string>;

  constructor(
    private readonly documents: Documents,
    { updates, removed }: Restored,
  ) {
    for (const update of updates) this.insert(update);
    this.removed = removed;
  }

  of(symbol: string): SymbolData {
    return this.bySymbol.get(symbol) ?? UNKNOWN;
  }

  /** It takes the place of one of the same kind and day. */
  add(update: KeptUpdate): void {
    this.insert(update);
    this.documents.update(update, true);
  }

  markOn(symbol: string, day: Day): ReceivedMark | undefined {
    return itemOn(this.of(symbol).mark, day);
  }

  /** Returns the earliest day whose close, forecast or window is no longer as it was held, or else Infinity. */
  restate(update: RestatedUpdate, receivedAtMs: number): Day {
    const { symbol, residuals, mark } = update;
    const held = this.of(symbol);
    let earliest = Infinity;
    for (const close of restatedCloses(held.close, update, receivedAtMs)) {
      if (isSameClose(close, itemOn(held.close, close.day))) continue;
      this.add(close);
      earliest = Math.min(earliest, close.day);
    }
    if (residuals) {
      // An inserted day moves the schedule of fits, so the window may now begin before the one that it replaces.
      for (const later of held.residuals.splice(countThrough(held.residuals, residuals.day)))
        this.documents.update(later, false);
      this.add(residuals);
      earliest = Math.min(earliest, residuals.day);
    }
    if (mark) {
      // When a correction came says nothing of the feed's delay.
      const last = this.markOn(symbol, mark.day);
      const delayMs = last?.receivedAtMs === undefined ? 0 : last.receivedAtMs - last.timeMs;
      this.add({ ...mark, receivedAtMs: mark.timeMs + delayMs });
    }
    return earliest;
  }

  /** What has already come under the new name is the later word. */
  rename(symbol: string, to: string): void {
    this.revive(to);
    for (const update of this.drop(symbol))
      if (!itemOn<KeptUpdate>(this.of(to)[update.type], update.day)) this.add({ ...update, symbol: to });
  }

  isRemoved(symbol: string): boolean {
    return this.removed.has(symbol);
  }

  /** Its closes stay while a book holds it, which may have yet to pass them. */
  remove(symbol: string): void {
    this.removed.add(symbol);
    this.documents.removed(symbol, true);
  }

  /** A name that is used again after its removal begins afresh. Returns whether it had been removed. */
  revive(symbol: string): boolean {
    if (!this.removed.delete(symbol)) return false;
    this.documents.removed(symbol, false);
    this.drop(symbol);
    return true;
  }

  /** Forgets all that is held of a symbol, and returns it. */
  drop(symbol: string): KeptUpdate[] {
    const { close, residuals, mark } = this.of(symbol);
    const updates = [...close, ...residuals, ...mark];
    for (const update of updates) this.documents.update(update, false);
    this.bySymbol.delete(symbol);
    return updates;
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

  private insert(update: KeptUpdate): void {
    let data = this.bySymbol.get(update.symbol);
    if (data === undefined) this.bySymbol.set(update.symbol, (data = { close: [], residuals: [], mark: [] }));
    const list: KeptUpdate[] = data[update.type];
    const from = countThrough(list, update.day - 1);
    list.splice(from, Number(list[from]?.day === update.day), update);
  }
}
