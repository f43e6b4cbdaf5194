import {
  christmasAndNewYearsEve,
  closingAt,
  dateIn,
  daysOf,
  easterMonday,
  goodFriday,
  listedIn,
  mondayIfSunday,
} from './date-rules.js';
import type { Exchange } from './exchange.js';

/** The festivals of the Chinese calendar, the days given in lieu, and whole days lost to storms. */
const LISTED_HOLIDAYS = {
  2000: '0204 0207 0404 0511 0606 0913 1006',
  2001: '0124-0126 0405 0430 0625 0706 0725 1002 1025',
  2002: '0212-0214 0405 0520 1014',
  2003: '0131 0203 0508 0604 0912',
  2004: '0122 0123 0405 0526 0622 0929 1022',
  2005: '0209-0211 0405 0516 0919 1011',
  2006: '0130 0131 0405 0505 0531 1030',
  2007: '0219 0220 0405 0524 0619 0926 1019',
  2008: '0207 0208 0404 0512 0609 0806 0822 0915 1007',
  2009: '0126-0128 0528 1026',
  2010: '0215 0216 0406 0521 0616 0923',
  2011: '0203 0204 0405 0510 0606 0913 0929 1005',
  2012: '0123-0125 0404 1002 1023',
  2013: '0211-0213 0404 0517 0612 0814 0920 1014',
  2014: '0131 0203 0506 0602 0909 1002',
  2015: '0219 0220 0407 0525 0903 0928 1021',
  2016: '0208-0210 0404 0609 0802 0916 1010 1021',
  2017: '0130 0131 0404 0503 0530 0823 1005',
  2018: '0216 0219 0405 0522 0618 0925 1017',
  2019: '0205-0207 0405 0513 0607 1007',
  2020: '0127 0128 0430 0625 1002 1013 1026',
  2021: '0212 0215 0406 0519 0614 0922 1013 1014',
  2022: '0201-0203 0405 0509 0603 0912 1004',
  2023: '0123-0125 0405 0526 0622 0717 0901 0908 1023',
  2024: '0212 0213 0404 0515 0610 0906 0918 1011',
  2025: '0129-0131 0404 0505 1007 1029',
  2026: '0217-0219 0407 0525 0619 1019',
  2027: '0208 0209 0405 0513 0609 0916 1008',
  2028: '0126-0128 0404 0502 0529 1004 1026',
  2029: '0213-0215 0404 0521 0924 1016',
  2030: '0204-0206 0405 0509 0605 0913',
  2031: '0123 0124 0528 0624 1002 1024',
  2032: '0211-0213 0405 0517 0920 1012',
};

const LUNAR_NEW_YEARS_EVES = [
  '2014-01-30 2015-02-18 2017-01-27 2018-02-15 2019-02-04 2020-01-24 2021-02-11 2022-01-31 2024-02-09',
  '2025-01-28 2026-02-16 2027-02-05 2028-01-25 2029-02-12 2031-01-22 2032-02-10',
].flatMap(daysOf);

export const HONG_KONG: Exchange = {
  names: ['hong-kong', 'xhkg', 'hkex', 'hongkong', 'hk'],
  timeZone: 'Asia/Hong_Kong',
  open: '09:30',
  close: '16:00',
  formerHours: { before: dateIn(2011, 3, 7), open: '10:00' },
  breaks: [{ from: '12:00', to: '13:00' }],
  // The auction ends between 16:08 and 16:10.
  closingAuctionSeconds: 660,
  firstYear: 2000,
  lastYear: 2032,
  holidaysIn(year) {
    const christmas = mondayIfSunday(dateIn(year, 12, 25));
    return [
      ...[1, 5, 7, 10].map((month) => mondayIfSunday(dateIn(year, month, 1))),
      goodFriday(year),
      easterMonday(year),
      christmas,
      mondayIfSunday(christmas + 1),
      ...listedIn(year, LISTED_HOLIDAYS),
    ];
  },
  earlyClosesIn: (year) =>
    closingAt(year >= 2011 ? '12:00' : '12:30', [...christmasAndNewYearsEve(year), ...LUNAR_NEW_YEARS_EVES]),
};
