import type { Share, SharedMark } from '../engine/shares.js';
import type { Day } from '../market/time.js';
import type { Documents } from './documents.js';
import type { ReceivedClose, Track } from './state.js';

type Kept = Exclude<Share, { type: 'close' }> | ReceivedClose;

const UNKNOWN: Track = { close: [], residuals: [], mark: [] };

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
export class Tracks {
  private readonly bySymbol = new Map<string, Track>();

  constructor(
    private readonly documents: Documents,
    restored: readonly Share[],
  ) {
    for (const share of restored) this.insert(share as Kept);
  }

  of(symbol: string): Track {
    return this.bySymbol.get(symbol) ?? UNKNOWN;
  }

  /** It takes the place of one of the same kind and day. */
  add(share: Kept): void {
    this.insert(share);
    this.documents.share(share, true);
  }

  markOn(symbol: string, day: Day): SharedMark | undefined {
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
    for (const share of forgotten) this.documents.share(share, false);
  }

  /** The log return from one close to the last one through a day. Undefined if a close between was never shared. */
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

  private insert(share: Kept): void {
    let track = this.bySymbol.get(share.symbol);
    if (track === undefined)
      this.bySymbol.set(share.symbol, (track = { close: [], residuals: [], mark: [] }));
    const list: Kept[] = track[share.type];
    const from = countThrough(list, share.day - 1);
    list.splice(from, Number(list[from]?.day === share.day), share);
  }
}
