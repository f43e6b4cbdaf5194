import {
  christmasAndBoxingDay,
  closingAt,
  dateIn,
  daysOf,
  firstFrom,
  goodFriday,
  MONDAY,
  mondayIfWeekend,
  nthMonday,
} from './date-rules.js';
import type { Exchange } from './exchange.js';

export const TORONTO: Exchange = {
  names: ['toronto', 'xtse', 'tsx'],
  timeZone: 'America/Toronto',
  open: '09:30',
  close: '16:00',
  // The auction is at 16:00, or at 16:10 if its price has moved far.
  closingAuctionSeconds: 660,
  firstYear: 2000,
  holidaysIn: (year) => [
    mondayIfWeekend(dateIn(year, 1, 1)),
    ...(year >= 2008 ? [nthMonday(year, 2, 3)] : []), // Family Day
    goodFriday(year),
    firstFrom(dateIn(year, 5, 18), MONDAY), // Victoria Day
    mondayIfWeekend(dateIn(year, 7, 1)), // Canada Day
    nthMonday(year, 8, 1), // Civic Holiday
    nthMonday(year, 9, 1), // Labour Day
    nthMonday(year, 10, 2), // Thanksgiving
    ...christmasAndBoxingDay(year),
    ...daysOf('2001-09-11 2001-09-12'),
  ],
  earlyClosesIn: (year) => closingAt('13:00', year >= 2010 ? [dateIn(year, 12, 24)] : []),
};
