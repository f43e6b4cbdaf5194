// The steps on a daily row that depend on the rows before it.
import type { Bar } from '../../../market/messages.js';
import { meanSpread, readQuote, suddenStub } from '../../../market/quotes.js';
import { standsStill, weekendOf } from '../../../market/shut-days.js';
import type { Day } from '../../../market/time.js';
import type { RowCounts } from '../summary.js';
import type { BarRow } from './bar-rows.js';

const INDEX_START = 100;

export type Step = (row: BarRow) => BarRow;

/** A step that gets each bar with the value that it kept from the symbol's previous day, also on a repeated day. */
export function withDayBefore<Kept>(
  step: (row: BarRow, bar: Bar, symbol: string, before?: Kept) => [Bar | undefined, Kept],
): Step {
  const latest = new Map<string, { day: Day; before?: Kept; kept: Kept }>();
  return (row) => {
    const { message } = row;
    if (message.type !== 'bar' || row.isSkipped) return row;
    const { symbol, bar: given } = message;
    const last = latest.get(symbol);
    const before = last?.day === given.day ? last.before : last?.kept;
    const [bar, kept] = step(row, given, symbol, before);
    latest.set(symbol, { day: given.day, before, kept });
    return bar === undefined
      ? { ...row, isSkipped: true }
      : bar === given
        ? row
        : { ...row, message: { ...message, bar } };
  };
}

/** Gives bars that are only returns the prices of an index. */
export function indexPricer(): Step {
  return withDayBefore<number>((_, { day, logReturn = 0 }, __, before = INDEX_START) => {
    const price = Math.min(1e30, Math.max(1e-30, before * Math.exp(logReturn)));
    return [{ day, open: price, high: price, low: price, close: price, logReturn }, price];
  });
}

/** A vendor's row for a time without trading. Its return of zero would make the market look calm. */
export function isFiller(bar: Bar, volume: number | undefined, previousClose: number | undefined): boolean {
  return volume === 0 && bar.high === bar.low && bar.close === previousClose;
}

/** Only for the symbols in `traded`, as some feeds give every row a volume of zero. */
export function fillerSkipper(traded: ReadonlySet<string>, counts: RowCounts): Step {
  return withDayBefore<number>(({ volume }, bar, symbol, previousClose) => {
    const isSkipped = traded.has(symbol) && isFiller(bar, volume, previousClose);
    counts.filler += Number(isSkipped);
    return [isSkipped ? undefined : bar, bar.close];
  });
}

/** For rows that stand still on a day when `isShut` says that their symbol's market is. */
export function shutDaySkipper(isShut: (symbol: string, day: Day) => boolean, counts: RowCounts): Step {
  return withDayBefore<Bar>((_, bar, symbol, before) => {
    const isSkipped = standsStill(bar, before) && isShut(symbol, bar.day);
    counts.shut += Number(isSkipped);
    return [isSkipped ? undefined : bar, bar];
  });
}

/** Each symbol's weekend, as its own rows show it. They are in date order. */
export function weekendsIn(rows: readonly BarRow[]): Map<string, (day: Day) => boolean> {
  const series = new Map<string, Bar[]>();
  for (const { message, isSkipped } of rows) {
    if (message.type !== 'bar' || isSkipped) continue;
    if (!series.has(message.symbol)) series.set(message.symbol, []);
    series.get(message.symbol)?.push(message.bar);
  }
  return new Map([...series].map(([symbol, bars]) => [symbol, weekendOf(bars)]));
}

/**
 * Gives each bar the return of its adjusted close. To the models that is the whole bar scaled by it, as they see only
 * ratios. The prices stay as they were traded, so live ticks and a later download both fit on to them.
 */
export function adjuster(unadjustable: ReadonlySet<string>, counts: RowCounts): Step {
  return withDayBefore<{ close: number; adjusted: number }>(
    ({ adjustedClose: adjusted = NaN }, bar, symbol, before) => {
      const kept = { close: bar.close, adjusted };
      if (before === undefined || unadjustable.has(symbol)) return [bar, kept];
      const logReturn = Math.log(adjusted / before.adjusted);
      const isKnown = Number.isFinite(logReturn);
      counts.unadjusted += Number(!isKnown);
      return [
        isKnown && logReturn !== Math.log(bar.close / before.close) ? { ...bar, logReturn } : bar,
        kept,
      ];
    },
  );
}

/** Refuses a day's quote that is suddenly far wider than those of the days before. */
export function stubRefuser(): Step {
  const sound = new Map<string, { price: number; spread: number }>();
  return (row) => {
    const { message, fields } = row;
    if (message.type !== 'bar' || row.isSkipped || fields?.bid === undefined) return row;
    const { symbol } = message;
    const quote = readQuote(fields);
    // A locked quote says nothing of the usual spread.
    if (quote.spread === 0) return row;
    const usual = sound.get(symbol) ?? quote;
    const detail = suddenStub(quote, usual.spread, usual.price);
    if (detail !== undefined)
      return { ...row, message: { type: 'refusal', reason: 'invalid-quote', detail, symbol } };
    sound.set(symbol, { price: quote.price, spread: meanSpread(usual.spread, quote.spread) });
    return row;
  };
}

export function repeatCounter(counts: RowCounts): Step {
  const latest = new Map<string, Bar>();
  return (row) => {
    const { message } = row;
    if (message.type !== 'bar' || row.isSkipped) return row;
    const last = latest.get(message.symbol);
    counts.repeated += Number(last?.day === message.bar.day && last.close === message.bar.close);
    latest.set(message.symbol, message.bar);
    return row;
  };
}

/** The rows in date order, if any symbol's are not. A row that was refused stays behind its neighbour. */
export function inDateOrder(rows: readonly BarRow[]): BarRow[] | undefined {
  const latest = new Map<string, Day>();
  let isOrdered = true;
  let day = -1e9;
  const dated = rows.map((row) => {
    const { message } = row;
    if (message.type === 'bar') {
      day = message.bar.day;
      isOrdered &&= day >= (latest.get(message.symbol) ?? day);
      latest.set(message.symbol, day);
    }
    return { row, day };
  });
  return isOrdered ? undefined : dated.sort((a, b) => a.day - b.day).map(({ row }) => row);
}
