import type { Day } from '../time.js';
import {
  christmasAndBoxingDay,
  christmasAndNewYearsEve,
  closingAt,
  dateIn,
  daysOf,
  easterMonday,
  easterSunday,
  firstFrom,
  fridayIfWeekend,
  goodFriday,
  MONDAY,
  mondayIfWeekend,
  nthMonday,
} from './date-rules.js';
import type { Exchange } from './exchange.js';

/** Jubilees, a wedding, a funeral and a coronation, and the bank holidays that were moved for such days. */
const PROCLAIMED = daysOf(
  '2002-06-03 2002-06-04 2011-04-29 2012-06-04 2012-06-05 2020-05-08 2022-06-02 2022-06-03 2022-09-19 2023-05-08',
);

export const LONDON: Exchange = {
  names: ['london', 'xlon', 'lse'],
  timeZone: 'Europe/London',
  open: '08:00',
  close: '16:30',
  // The auction ends at 16:35, or after up to two extensions of five minutes. Each end is up to 30 seconds late.
  closingAuctionSeconds: 1020,
  usualAuctionSeconds: { from: 300, to: 331 },
  firstYear: 2000,
  holidaysIn: (year) => [
    mondayIfWeekend(dateIn(year, 1, 1)),
    goodFriday(year),
    easterMonday(year),
    ...(year === 2020 ? [] : [nthMonday(year, 5, 1)]),
    ...([2002, 2012, 2022].includes(year) ? [] : [firstFrom(dateIn(year, 5, 25), MONDAY)]),
    firstFrom(dateIn(year, 8, 25), MONDAY),
    ...christmasAndBoxingDay(year),
    ...PROCLAIMED,
  ],
  earlyClosesIn: (year) => closingAt('12:30', christmasAndNewYearsEve(year).map(fridayIfWeekend)),
};

/** None is made up for when it falls on a weekend. */
function continentalHolidaysIn(year: number): Day[] {
  return [
    dateIn(year, 1, 1),
    goodFriday(year),
    easterMonday(year),
    dateIn(year, 5, 1),
    dateIn(year, 12, 25),
    dateIn(year, 12, 26),
  ];
}

function whitMonday(year: number): Day {
  return easterSunday(year) + 50;
}

/** Paris, Amsterdam, Brussels and Lisbon, which trade at the same moments. */
export const EURONEXT: Exchange = {
  names: ['euronext', 'xpar', 'xams', 'xbru', 'xlis', 'paris', 'amsterdam', 'brussels', 'lisbon'],
  timeZone: 'Europe/Paris',
  open: '09:00',
  close: '17:30',
  // The auction ends soon after 17:35, and trades at its price go on until 17:40.
  closingAuctionSeconds: 600,
  firstYear: 2003,
  holidaysIn: continentalHolidaysIn,
  earlyClosesIn: (year) => closingAt('14:05', christmasAndNewYearsEve(year)),
};

export const XETRA: Exchange = {
  names: ['xetra', 'xetr', 'frankfurt'],
  timeZone: 'Europe/Berlin',
  open: '09:00',
  close: '17:30',
  // The auction ends soon after 17:35, or a few minutes later if its price has moved far.
  closingAuctionSeconds: 600,
  firstYear: 2004,
  holidaysIn: (year) => [
    ...continentalHolidaysIn(year),
    ...christmasAndNewYearsEve(year),
    ...(year === 2007 || (year >= 2015 && year <= 2021) ? [whitMonday(year)] : []),
    ...(year >= 2014 && year <= 2021 ? [dateIn(year, 10, 3)] : []), // Day of German Unity
    dateIn(2017, 10, 31), // The Reformation's 500th anniversary
  ],
  earlyClosesIn: (year) => closingAt('14:00', year >= 2010 ? [fridayIfWeekend(dateIn(year, 12, 30))] : []),
};

export const SIX: Exchange = {
  names: ['six', 'xswx', 'swx', 'zurich'],
  timeZone: 'Europe/Zurich',
  open: '09:00',
  close: '17:30',
  // Trading stops at 17:20 for an auction that ends by 17:32. Trades at its price go on until 17:40.
  breaks: [{ from: '17:20', to: '17:30' }],
  closingAuctionSeconds: 600,
  firstYear: 2000,
  holidaysIn: (year) => [
    ...continentalHolidaysIn(year),
    ...christmasAndNewYearsEve(year),
    dateIn(year, 1, 2), // Berchtold's Day
    easterSunday(year) + 39, // Ascension Day
    whitMonday(year),
    dateIn(year, 8, 1), // National Day
  ],
};
