import {
  christmasAndBoxingDay,
  christmasAndNewYearsEve,
  closingAt,
  dateIn,
  daysOf,
  easterMonday,
  fridayIfWeekend,
  goodFriday,
  mondayIfWeekend,
  nthMonday,
} from './date-rules.js';
import type { Exchange } from './exchange.js';

export const SYDNEY: Exchange = {
  names: ['sydney', 'xasx', 'asx'],
  timeZone: 'Australia/Sydney',
  open: '10:00',
  close: '16:00',
  // The auction is between 16:10 and 16:12.
  closingAuctionSeconds: 750,
  firstYear: 2000,
  holidaysIn: (year) => [
    mondayIfWeekend(dateIn(year, 1, 1)),
    mondayIfWeekend(dateIn(year, 1, 26)), // Australia Day
    goodFriday(year),
    easterMonday(year),
    dateIn(year, 4, 25), // Anzac Day
    nthMonday(year, 6, 2), // The monarch's birthday
    ...christmasAndBoxingDay(year),
    // Anzac Day was twice made up for. The last is a day of mourning.
    ...daysOf('2010-04-26 2011-04-26 2022-09-22'),
  ],
  earlyClosesIn: (year) =>
    closingAt(
      '14:10',
      year >= 2010 && year !== 2022 ? christmasAndNewYearsEve(year).map(fridayIfWeekend) : [],
    ),
};
