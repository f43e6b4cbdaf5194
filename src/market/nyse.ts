// The New York Stock Exchange's calendar: its Rule 7.2, and the days on which it departed from it.
import { DAY_MS, HOUR_MS, parseDay, type Day } from './time.js';
import { weekdayOf } from './weekday.js';

/** What a market's weekdays and hours do not say. */
export interface Calendar {
  isHoliday(day: Day): boolean;
  /** As local time of day. Undefined on a full day. */
  earlyCloseClockMs(day: Day): number | undefined;
}

export const NYSE_ZONE = 'America/New_York';

const [MONDAY, THURSDAY, FRIDAY, SATURDAY, SUNDAY] = [0, 3, 4, 5, 6];
/** Before these years the rules were others, so none is applied. */
const HOLIDAYS_FROM = 1971;
const EARLY_CLOSES_FROM = 1993;

const daysOf = (dates: string): Day[] => dates.split(' ').map((date) => Number(parseDay(date)));
const ELECTIONS = daysOf('1972-11-07 1976-11-02 1980-11-04');
const MOURNING = daysOf('1972-12-28 1973-01-25 1994-04-27 2004-06-11 2007-01-02 2018-12-05 2025-01-09');
const EMERGENCIES = daysOf(
  '1977-07-14 1985-09-27 2001-09-11 2001-09-12 2001-09-13 2001-09-14 2012-10-29 2012-10-30',
);
const SPECIAL_EARLY_CLOSES = daysOf('1996-07-05 1997-12-26 1999-12-31 2002-07-05 2003-12-26');

function dateIn(year: number, month: number, date: number): Day {
  return Date.UTC(year, month - 1, date) / DAY_MS;
}

function firstFrom(day: Day, weekday: number): Day {
  return day + ((weekday - weekdayOf(day) + 7) % 7);
}

function observed(day: Day): Day {
  return day + Number(weekdayOf(day) === SUNDAY) - Number(weekdayOf(day) === SATURDAY);
}

/** Gauss's rule for the Gregorian Easter, in Lichtenberg's form. */
function easterSunday(year: number): Day {
  const century = Math.floor(year / 100);
  const lunarShift = 15 + Math.floor((3 * century + 3) / 4) - Math.floor((8 * century + 13) / 25);
  const seed = (19 * (year % 19) + lunarShift) % 30;
  const fullMoon = dateIn(year, 3, 21 + seed - Math.floor((seed + Math.floor((year % 19) / 11)) / 29));
  return firstFrom(fullMoon + 1, SUNDAY);
}

function thanksgiving(year: number): Day {
  return firstFrom(dateIn(year, 11, 22), THURSDAY);
}

/** A New Year's Day on a Saturday is not made up for: its Friday is of the year before, and so never asked for. */
function holidaysIn(year: number): Day[] {
  return [
    observed(dateIn(year, 1, 1)),
    ...(year >= 1998 ? [firstFrom(dateIn(year, 1, 15), MONDAY)] : []),
    firstFrom(dateIn(year, 2, 15), MONDAY),
    easterSunday(year) - 2,
    firstFrom(dateIn(year, 5, 25), MONDAY),
    ...(year >= 2022 ? [observed(dateIn(year, 6, 19))] : []),
    observed(dateIn(year, 7, 4)),
    firstFrom(dateIn(year, 9, 1), MONDAY),
    thanksgiving(year),
    observed(dateIn(year, 12, 25)),
    ...ELECTIONS,
    ...MOURNING,
    ...EMERGENCIES,
  ];
}

function earlyClosesIn(year: number): Day[] {
  const thirdOfJuly = dateIn(year, 7, 3);
  // Until 2013 a Thursday holiday shortened the Friday after it, and not its eve.
  const isEveShort = year >= 2013 || (year >= 1995 && weekdayOf(thirdOfJuly + 1) !== THURSDAY);
  const eves = [...(isEveShort ? [thirdOfJuly] : []), dateIn(year, 12, 24)];
  return [...eves.filter((eve) => weekdayOf(eve) < FRIDAY), thanksgiving(year) + 1, ...SPECIAL_EARLY_CLOSES];
}

function isAmong(day: Day, fromYear: number, daysIn: (year: number) => Day[]): boolean {
  const year = new Date(day * DAY_MS).getUTCFullYear();
  return year >= fromYear && daysIn(year).includes(day);
}

export const NYSE: Calendar = {
  isHoliday: (day) => isAmong(day, HOLIDAYS_FROM, holidaysIn),
  earlyCloseClockMs: (day) => (isAmong(day, EARLY_CLOSES_FROM, earlyClosesIn) ? 13 * HOUR_MS : undefined),
};
