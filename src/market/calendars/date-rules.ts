// The terms in which exchanges state their holidays.
import { DAY_MS, parseDay, type Day } from '../time.js';
import { weekdayOf } from '../weekday.js';
import type { EarlyClose } from './exchange.js';

export const MONDAY = 0;
export const THURSDAY = 3;
export const FRIDAY = 4;
const SATURDAY = 5;
export const SUNDAY = 6;

export function yearOf(day: Day): number {
  return new Date(day * DAY_MS).getUTCFullYear();
}

export function dateIn(year: number, month: number, date: number): Day {
  return Date.UTC(year, month - 1, date) / DAY_MS;
}

/** Reads dates such as `2001-09-11 2001-09-12`. */
export function daysOf(dates: string): Day[] {
  return dates.split(' ').map((date) => Number(parseDay(date)));
}

/** Reads a year's dates from a table. They are MMDD, or MMDD-MMDD for a run of days. */
export function listedIn(year: number, table: Readonly<Partial<Record<number, string>>>): Day[] {
  const dayOf = (text: string): Day => dateIn(year, Number(text.slice(0, 2)), Number(text.slice(2)));
  return (table[year]?.split(' ') ?? []).flatMap((run) => {
    const [first, last] = [dayOf(run.slice(0, 4)), dayOf(run.slice(-4))];
    return Array.from({ length: last - first + 1 }, (_, i) => first + i);
  });
}

export function firstFrom(day: Day, weekday: number): Day {
  return day + ((weekday - weekdayOf(day) + 7) % 7);
}

export function nthMonday(year: number, month: number, n: number): Day {
  return firstFrom(dateIn(year, month, 7 * n - 6), MONDAY);
}

export function mondayIfSunday(day: Day): Day {
  return day + Number(weekdayOf(day) === SUNDAY);
}

export function mondayIfWeekend(day: Day): Day {
  return weekdayOf(day) > FRIDAY ? firstFrom(day, MONDAY) : day;
}

export function fridayIfWeekend(day: Day): Day {
  return day - Math.max(0, weekdayOf(day) - FRIDAY);
}

export function nearestWeekday(day: Day): Day {
  return weekdayOf(day) === SATURDAY ? day - 1 : mondayIfSunday(day);
}

/** Gauss's rule for the Gregorian Easter, in Lichtenberg's form. */
export function easterSunday(year: number): Day {
  const century = Math.floor(year / 100);
  const lunarShift = 15 + Math.floor((3 * century + 3) / 4) - Math.floor((8 * century + 13) / 25);
  const seed = (19 * (year % 19) + lunarShift) % 30;
  const fullMoon = dateIn(year, 3, 21 + seed - Math.floor((seed + Math.floor((year % 19) / 11)) / 29));
  return firstFrom(fullMoon + 1, SUNDAY);
}

export function goodFriday(year: number): Day {
  return easterSunday(year) - 2;
}

export function easterMonday(year: number): Day {
  return easterSunday(year) + 1;
}

/** The first two weekdays from 25 December. */
export function christmasAndBoxingDay(year: number): Day[] {
  const christmas = mondayIfWeekend(dateIn(year, 12, 25));
  return [christmas, mondayIfWeekend(christmas + 1)];
}

export function christmasAndNewYearsEve(year: number): Day[] {
  return [dateIn(year, 12, 24), dateIn(year, 12, 31)];
}

export function closingAt(close: string, days: readonly Day[]): EarlyClose[] {
  return days.map((day) => ({ day, close }));
}
