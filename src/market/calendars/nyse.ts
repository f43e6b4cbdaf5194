// The New York Stock Exchange's calendar: its Rule 7.2, and the days on which it departed from it.
import type { Day } from '../time.js';
import { weekdayOf } from '../weekday.js';
import {
  closingAt,
  dateIn,
  daysOf,
  firstFrom,
  FRIDAY,
  goodFriday,
  MONDAY,
  nearestWeekday,
  nthMonday,
  THURSDAY,
} from './date-rules.js';
import type { Exchange } from './exchange.js';

/** Before this year the rules were others, so none is applied. */
const EARLY_CLOSES_FROM = 1993;

const ELECTIONS = daysOf('1972-11-07 1976-11-02 1980-11-04');
const MOURNING = daysOf('1972-12-28 1973-01-25 1994-04-27 2004-06-11 2007-01-02 2018-12-05 2025-01-09');
const EMERGENCIES = daysOf(
  '1977-07-14 1985-09-27 2001-09-11 2001-09-12 2001-09-13 2001-09-14 2012-10-29 2012-10-30',
);
const SPECIAL_EARLY_CLOSES = daysOf('1996-07-05 1997-12-26 1999-12-31 2002-07-05 2003-12-26');

export function thanksgiving(year: number): Day {
  return firstFrom(dateIn(year, 11, 22), THURSDAY);
}

/** A New Year's Day on a Saturday is not made up for: its Friday is of the year before, and so never asked for. */
function holidaysIn(year: number): Day[] {
  return [
    nearestWeekday(dateIn(year, 1, 1)),
    ...(year >= 1998 ? [nthMonday(year, 1, 3)] : []),
    nthMonday(year, 2, 3),
    goodFriday(year),
    firstFrom(dateIn(year, 5, 25), MONDAY),
    ...(year >= 2022 ? [nearestWeekday(dateIn(year, 6, 19))] : []),
    nearestWeekday(dateIn(year, 7, 4)),
    nthMonday(year, 9, 1),
    thanksgiving(year),
    nearestWeekday(dateIn(year, 12, 25)),
    ...ELECTIONS,
    ...MOURNING,
    ...EMERGENCIES,
  ];
}

function halfDaysIn(year: number): Day[] {
  if (year < EARLY_CLOSES_FROM) return [];
  const thirdOfJuly = dateIn(year, 7, 3);
  // Until 2013 a Thursday holiday shortened the Friday after it, and not its eve.
  const isEveShort = year >= 2013 || (year >= 1995 && weekdayOf(thirdOfJuly + 1) !== THURSDAY);
  const eves = [...(isEveShort ? [thirdOfJuly] : []), dateIn(year, 12, 24)];
  return [...eves.filter((eve) => weekdayOf(eve) < FRIDAY), thanksgiving(year) + 1, ...SPECIAL_EARLY_CLOSES];
}

export const NYSE: Exchange = {
  names: ['us-equity', 'nyse', 'nasdaq', 'xnys', 'xnas'],
  timeZone: 'America/New_York',
  open: '09:30',
  close: '16:00',
  findsAuctionBySize: true,
  firstYear: 1971,
  holidaysIn,
  earlyClosesIn: (year) => closingAt('13:00', halfDaysIn(year)),
};

/** The days on which the NYSE is shut or closes early. Futures trade briefly on most of them. */
export function shortDaysInNewYork(year: number): Day[] {
  return year < NYSE.firstYear ? [] : [...holidaysIn(year), ...halfDaysIn(year)];
}
