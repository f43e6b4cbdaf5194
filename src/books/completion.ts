// When a book's day is complete, and when it has waited long enough.
import type { Day } from '../market/time.js';
import type { BookContext } from './context.js';
import { isSettled } from './exposures.js';
import { countThrough } from './market-data.js';
import type { Book } from './state.js';

/** Those that it holds now, and those that its next day is scored on. */
export function symbolsOf({ positions, standing }: Book): string[] {
  return [...new Set([...positions.keys(), ...(standing?.holdings ?? []).map(({ symbol }) => symbol)])];
}

/** A book's days are the dates on which any of its symbols closes. Infinity if none has after this day. */
function dayAfter({ book, marketData }: BookContext, day: Day): Day {
  return symbolsOf(book).reduce((next, symbol) => {
    const { close } = marketData.of(symbol);
    return Math.min(next, close.at(countThrough(close, day))?.day ?? Infinity);
  }, Infinity);
}

/** A new book begins on the first day by which all of its known symbols have a close. */
export function nextDay(context: BookContext): Day {
  const { book, marketData } = context;
  const asOf = book.header.asOf ?? -Infinity;
  if (book.standing !== null) return dayAfter(context, asOf);
  const firstDays = symbolsOf(book).flatMap((symbol) => marketData.of(symbol).close.at(0)?.day ?? []);
  return firstDays.length === 0 ? Infinity : firstDays.reduce((a, b) => Math.max(a, b), asOf);
}

/** One that missed an earlier deadline is not waited for on a day when it is shut. */
export function isAwaited(context: BookContext, symbol: string, day: Day): boolean {
  const { standing, header } = context.book;
  return !isSettled(context, symbol, day, standing === null ? -Infinity : (header.asOf ?? -Infinity));
}

/** When a symbol that has yet to close a day can be expected to: a live feed is as late as its last mark was. */
function expectedMs({ rules, marketData }: BookContext, symbol: string, day: Day): number {
  const closeMs = rules.marketOf(symbol).hoursOn(day)?.closeMs ?? 0;
  const mark = marketData.markOn(symbol, day);
  if (mark?.receivedAtMs === undefined) return closeMs;
  const delayMs = mark.live ? mark.receivedAtMs - mark.timeMs : 0;
  return Math.max(closeMs, closeMs + delayMs, mark.receivedAtMs);
}

/**
 * A day's deadline runs from when its last feed reached the close, or from when a symbol last reached the day, whichever
 * is later. So a history that loads symbol by symbol, or a backlog, keeps it away for as long as it makes progress.
 */
function deadlineMs(context: BookContext, day: Day): number {
  const { rules, book, marketData } = context;
  const latestMs = symbolsOf(book).reduce((latest, symbol) => {
    const { close } = marketData.of(symbol);
    const reachedMs = close.at(countThrough(close, day - 1))?.receivedAtMs;
    return Math.max(
      latest,
      reachedMs ?? (marketData.isRemoved(symbol) ? 0 : expectedMs(context, symbol, day)),
    );
  }, 0);
  return latestMs + rules.deadlineMs;
}

/** The latest day, if any, whose deadline has passed, as have those of all before it. */
export function overdueDay(context: BookContext, nowMs: number): Day | undefined {
  let overdue: Day | undefined;
  for (
    let day = nextDay(context);
    day < Infinity && deadlineMs(context, day) < nowMs;
    day = dayAfter(context, day)
  )
    overdue = day;
  return overdue;
}
