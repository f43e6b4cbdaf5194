// Where a row's date and time are, and whether rows are days or parts of days.
import { toNumber } from '../../../market/fields.js';
import { DAY_MS, epochToMs, HOUR_MS } from '../../../market/time.js';
import type { Columns } from '../csv/csv-layout.js';
import type { Timestamp } from './date-column.js';
import { isClock, parseTimestamp } from './timestamps.js';

export type TimestampCell = (cells: readonly string[]) => string;

const MOST_INTRADAY_STEP_MS = 12 * HOUR_MS;

export function dateCell({ date, time }: Columns): TimestampCell {
  return (cells) => cells[date ?? time ?? -1] ?? '';
}

/** The most exact timestamp that a row has: its date and time of day together, or a column that holds both. */
export function exactCell(keys: Columns, rows: readonly (readonly string[])[]): TimestampCell {
  const { date, time } = keys;
  if (date === undefined || time === undefined) return dateCell(keys);
  const times = rows.map((cells) => cells[time] ?? '');
  const clocks = times.filter(isClock);
  if (2 * clocks.length <= times.length) return (cells) => cells[time] ?? '';
  // 930 is half past nine, unless other times show that seconds are included.
  const digits = clocks.some((clock) => /^\d{5,6}$/.test(clock)) ? 6 : 4;
  const withColons = (clock: string): string =>
    /^\d{1,6}$/.test(clock) ? clock.padStart(digits, '0').replace(/\d\d(?=\d)/g, '$&:') : clock;
  return (cells) => `${(cells[date] ?? '').replace(/[ T]00:00(:00)?$/, '')} ${withColons(cells[time] ?? '')}`;
}

/** Whether the column of times, if there is one, goes with the dates. It might be the time at which a row was loaded. */
export function timesFitDates({ date, time }: Columns, rows: readonly (readonly string[])[]): boolean {
  if (date === undefined || time === undefined) return false;
  const daysIn = (cell = ''): number[] =>
    Object.values(parseTimestamp(cell)?.days ?? [(epochToMs(toNumber(cell)) ?? NaN) / DAY_MS]);
  const fits = (cells: readonly string[]): boolean =>
    isClock(cells[time] ?? '') ||
    daysIn(cells[time]).some((day) => daysIn(cells[date]).some((other) => Math.abs(day - other) < 2));
  const some = rows.slice(0, 1000);
  return some.filter(fits).length > 0.9 * some.length;
}

export function wallMsOf({ day, clockMs = 0 }: Timestamp): number {
  return day * DAY_MS + clockMs;
}

/** One row with a time of day among daily ones does not make them intraday, but makes a day with two rows. */
export function isIntraday(
  stamps: readonly { readonly symbol: string; readonly stamp: Timestamp }[],
): boolean {
  const latestMs = new Map<string, number>();
  let [steps, shortSteps] = [0, 0];
  for (const { symbol, stamp } of stamps) {
    const stepMs = Math.abs(wallMsOf(stamp) - (latestMs.get(symbol) ?? NaN));
    latestMs.set(symbol, wallMsOf(stamp));
    steps += Number(stepMs > 0);
    shortSteps += Number(stepMs > 0 && stepMs <= MOST_INTRADAY_STEP_MS);
  }
  return shortSteps > 0 && 3 * shortSteps >= steps;
}
