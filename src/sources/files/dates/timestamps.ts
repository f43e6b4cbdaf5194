// Parses one cell's date and time in every order of day, month and year. The whole column then decides the order.
import { DAY_MS, HOUR_MS, type Day } from '../../../market/time.js';
import { withoutTextMarker } from '../csv/numbers.js';
import { monthNamed } from './month-names.js';

export const SPREADSHEET_DAY_OF_1970 = 25_569;

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

export interface ParsedDate {
  /** Dates of one column must share this: `year first`, `month name`, or the character between three numbers. */
  readonly family: string;
  readonly days: Readonly<Partial<Record<DateOrder, Day>>>;
}

export interface Clock {
  readonly clockMs: number;
  /** Ahead of UTC. Undefined if it is not written, or only as a name such as EST. */
  readonly offsetMs?: number;
}

type ParsedTimestamp = ParsedDate & Partial<Clock>;

export const YEAR_FIRST = 'year first';
export const MONTH_NAME = 'month name';

const MOST_CHARACTERS = 80;
const ZONE = String.raw`\s*(?:(Z|UTC|GMT)?\s?([+-]\d\d?)(?::?(\d\d))?|(Z|UTC|GMT)|[A-Z]{1,3}T|[A-Z]+/\w+)?(?: \(.*\)| UTC)?$`;
const CLOCK = new RegExp(
  String.raw`(?:^|[T\s,_;:]+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,:](\d+))?)?\s?(?:([AP])\.?M\.?)?${ZONE}`,
  'i',
);
const COMPACT = new RegExp(
  String.raw`^((?:1[89]|20)\d{6})(?:[T\s_-]?(\d\d)(\d\d)(?:(\d\d)(?:[.\s]?(\d{3,9}))?)?()${ZONE})?$`,
  'i',
);
const NUMERIC = /^(\d{1,4})\s?([-/. 年년])\s?(\d\d?)\s?[-/. 月월]\s?(\d{1,4})[.日일]?$/;

function dayOf(yearText: string, month: number, dayText: string): Day | undefined {
  if ((yearText.length !== 2 && yearText.length !== 4) || dayText.length > 2) return undefined;
  let year = Number(yearText);
  // A two-digit year is in the past, as prices are.
  if (yearText.length === 2) year += 2000 + year > new Date().getUTCFullYear() + 1 ? 1900 : 2000;
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, Number(dayText));
  return date.getUTCMonth() === month - 1 ? date.getTime() / DAY_MS : undefined;
}

function namedDate(text: string): ParsedDate | undefined {
  const numbers = text.match(/\d+/g) ?? [];
  const words = text.match(/\p{L}{3,}/gu) ?? [];
  if (numbers.length !== 2 || words.length > 2 || /[^\p{L}\d ,./'-]/u.test(text)) return undefined;
  // A weekday may come first, and in Spanish "mar" is one.
  const word = words.at(-1) ?? '';
  const month = word === '' ? undefined : monthNamed(word);
  if (month === undefined) return undefined;
  const [first, second] = numbers;
  const isMonthFirst = text.lastIndexOf(word) < text.indexOf(first);
  const days = {
    dmy: dayOf(second, month, first),
    ymd: isMonthFirst ? undefined : dayOf(first, month, second),
  };
  const certain = isMonthFirst || first.length === 4 || second.length === 4;
  const day = days.dmy ?? days.ymd;
  return { family: MONTH_NAME, days: certain ? { dmy: day, mdy: day, ymd: day } : days };
}

function dateIn(text: string): ParsedDate | undefined {
  const match =
    /^(\d{4})()(\d\d)(\d\d)$/.exec(text) ?? NUMERIC.exec(text.replace(/^\p{L}+\.?,? (?=\d+[-/.]\d)/u, ''));
  if (match === null) return namedDate(text);
  const [, a, between, b, c] = match;
  const ymd = dayOf(a, Number(b), c);
  if (a.length === 4) return { family: YEAR_FIRST, days: { dmy: ymd, mdy: ymd, ymd } };
  return { family: between, days: { dmy: dayOf(c, Number(b), a), mdy: dayOf(c, Number(a), b), ymd } };
}

function clockFrom(groups: readonly (string | undefined)[]): Clock | undefined {
  const [hours, minutes, seconds = '0', fraction = '0', half, , offsetHours, offsetMinutes = '0', utc] =
    groups;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 60) return undefined;
  // A leap second stays in its minute.
  const clockMs =
    hour * HOUR_MS + Number(minutes) * 60_000 + Math.min(Number(`${seconds}.${fraction}e3`), 59_999.999);
  if (offsetHours === undefined) return { clockMs, offsetMs: utc === undefined ? undefined : 0 };
  const offsetMs = Math.abs(Number(offsetHours)) * HOUR_MS + Number(offsetMinutes) * 60_000;
  return offsetMs > 18 * HOUR_MS
    ? undefined
    : { clockMs, offsetMs: offsetHours[0] === '-' ? -offsetMs : offsetMs };
}

/** Consecutive rows of a large file nearly always share their date. */
let lastDate: { text: string; date: ParsedDate | undefined } = { text: '', date: undefined };

export function parseTimestamp(cell: string): ParsedTimestamp | undefined {
  if (cell.length > MOST_CHARACTERS) return undefined;
  const text = withoutTextMarker(cell);
  // Nanoseconds since 1970 can look like a date and time run together.
  if (/^\d{15,}$/.test(text)) return undefined;
  const compact = COMPACT.exec(text.replace(/^(\d{8})\.0$/, '$1'));
  const timed = compact ? null : CLOCK.exec(text);
  const dateText = compact ? compact[1] : text.slice(0, timed?.index);
  if (!compact && /^\d*$/.test(dateText) && !(timed && dateText.length === 8)) return undefined;
  if (dateText !== lastDate.text) lastDate = { text: dateText, date: dateIn(dateText) };
  const { date } = lastDate;
  if (date === undefined || (date.days.dmy ?? date.days.mdy ?? date.days.ymd) === undefined) return undefined;
  const groups = compact?.[2] === undefined ? timed?.slice(1) : compact.slice(2);
  const clock = groups && clockFrom(groups);
  if (groups === undefined) return date;
  return clock && { family: date.family, days: date.days, clockMs: clock.clockMs, offsetMs: clock.offsetMs };
}

/** Whether a cell is a time of day without a date. */
export function isClock(cell: string): boolean {
  return /^\d{1,6}$/.test(cell) || (cell.length <= MOST_CHARACTERS && CLOCK.exec(cell)?.index === 0);
}

/** Seconds from 1973 on, or a finer unit. */
export function isEpoch(cell: string): boolean {
  return /^-?\d{9,19}(\.\d*)?$/.test(cell);
}

export function isTimestamp(cell: string): boolean {
  return isEpoch(cell) || parseTimestamp(cell) !== undefined;
}
