// CME Globex. Around holidays each product group halts at a time of its own. A day here lasts until the latest of
// them, as an earlier close would cut off real trades and a later one changes no price.
import { closingAt, dateIn, goodFriday, mondayIfSunday, nearestWeekday } from './date-rules.js';
import type { Exchange } from './exchange.js';
import { shortDaysInNewYork, thanksgiving } from './nyse.js';

export const CME: Exchange = {
  names: ['cme', 'cmes', 'xcme', 'globex', 'nymex', 'comex'],
  timeZone: 'America/Chicago',
  open: '17:00',
  close: '16:00',
  firstYear: 2016,
  holidaysIn(year) {
    // On the first Friday of April there is a short session for the employment report.
    const isPayrollsDay = goodFriday(year) >= dateIn(year, 4, 1) && goodFriday(year) <= dateIn(year, 4, 7);
    return [
      mondayIfSunday(dateIn(year, 1, 1)),
      ...(isPayrollsDay ? [] : [goodFriday(year)]),
      nearestWeekday(dateIn(year, 12, 25)),
    ];
  },
  earlyClosesIn: (year) => closingAt('13:45', [thanksgiving(year) + 1, dateIn(year, 12, 24)]),
  quietDaysIn: shortDaysInNewYork,
};
