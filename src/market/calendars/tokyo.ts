// The Tokyo Stock Exchange is shut on Japan's national holidays, and from 31 December to 3 January.
import type { Day } from '../time.js';
import { weekdayOf } from '../weekday.js';
import { dateIn, listedIn, nthMonday, SUNDAY } from './date-rules.js';
import type { Exchange } from './exchange.js';

/** Marine Day, Mountain Day and Sports Day were moved for the Olympic Games. */
const OLYMPIC_YEARS = { 2020: '0723 0724 0810', 2021: '0722 0723 0808' };
const ENTHRONEMENT = { 2019: '0501 1022' };
const SYSTEM_FAILURE = dateIn(2020, 10, 1);

/** An equinox comes 0.242194 days later each year, until a leap day sets it back. This holds from 1980 to 2099. */
function equinox(year: number, month: number, dateIn1980: number): Day {
  return dateIn(
    year,
    month,
    Math.floor(dateIn1980 + 0.242194 * (year - 1980)) - Math.floor((year - 1980) / 4),
  );
}

function marineMountainAndSportsDays(year: number): Day[] {
  if (year in OLYMPIC_YEARS) return listedIn(year, OLYMPIC_YEARS);
  return [
    year >= 2003 ? nthMonday(year, 7, 3) : dateIn(year, 7, 20),
    ...(year >= 2016 ? [dateIn(year, 8, 11)] : []),
    nthMonday(year, 10, 2),
  ];
}

function nationalHolidaysIn(year: number): Day[] {
  return [
    nthMonday(year, 1, 2), // Coming of Age Day
    dateIn(year, 2, 11), // Foundation Day
    equinox(year, 3, 20.8431),
    dateIn(year, 4, 29), // Golden Week
    dateIn(year, 5, 3),
    ...(year >= 2007 ? [dateIn(year, 5, 4)] : []),
    dateIn(year, 5, 5),
    ...marineMountainAndSportsDays(year),
    year >= 2003 ? nthMonday(year, 9, 3) : dateIn(year, 9, 15), // Respect for the Aged Day
    equinox(year, 9, 23.2488),
    dateIn(year, 11, 3), // Culture Day
    dateIn(year, 11, 23), // Labour Thanksgiving Day
    ...(year === 2019 ? [] : [year > 2019 ? dateIn(year, 2, 23) : dateIn(year, 12, 23)]), // The Emperor's birthday
    ...listedIn(year, ENTHRONEMENT),
  ];
}

/** A holiday on a Sunday frees the next working day, and a day between two holidays is free too. */
function holidaysIn(year: number): Day[] {
  const national = nationalHolidaysIn(year);
  const workingDayFrom = (day: Day): Day => (national.includes(day) ? workingDayFrom(day + 1) : day);
  return [
    ...national,
    ...national.filter((day) => weekdayOf(day) === SUNDAY).map(workingDayFrom),
    ...national.filter((day) => national.includes(day + 2)).map((day) => day + 1),
    ...[1, 2, 3].map((date) => dateIn(year, 1, date)),
    dateIn(year, 12, 31),
    SYSTEM_FAILURE,
  ];
}

export const TOKYO: Exchange = {
  names: ['tokyo', 'xtks', 'xjpx', 'jpx'],
  timeZone: 'Asia/Tokyo',
  open: '09:00',
  close: '15:30',
  formerHours: { before: dateIn(2024, 11, 5), close: '15:00' },
  breaks: [{ from: '11:30', to: '12:30' }],
  // The auction is at the close itself, so its print is stamped then or just after.
  closingAuctionSeconds: 60,
  firstYear: 2000,
  lastYear: 2099,
  holidaysIn,
};
