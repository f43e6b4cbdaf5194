import { DateTime } from 'luxon';

export const DAY_MS = 86_400_000;
export const HOUR_MS = 3_600_000;
/** The start of the year 10000. */
export const END_OF_TIME_MS = 253_402_300_800_000;

/** A calendar date, as days since 1970-01-01. */
export type Day = number;

/** 9999-12-31. */
export const LAST_DAY: Day = END_OF_TIME_MS / DAY_MS - 1;

const DATE = /^(\d{4})-(\d\d)-(\d\d)$/;
const TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(Z|[+-]\d\d(?::?\d\d)?)?$/i;

/** What `toISOString` writes. Most ticks have it, so it is read without cutting it up. */
const UTC_MILLISECONDS = /^\d{4}-\d\d-\d\dT(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{3}Z$/;

function digitsAt(text: string, from: number, count: number): number {
  let value = 0;
  for (let i = from; i < from + count; i++) value = 10 * value + text.charCodeAt(i) - 48;
  return value;
}

function twoDigits(count: number): string {
  return count < 10 ? `0${count}` : String(count);
}

function textOfDay(day: Day): string {
  const date = new Date(day * DAY_MS);
  const year = date.getUTCFullYear();
  // Several times quicker than toISOString, and every bar is dated many times.
  if (year >= 1000 && year <= 9999)
    return `${year}-${twoDigits(date.getUTCMonth() + 1)}-${twoDigits(date.getUTCDate())}`;
  return date.toISOString().slice(0, 10);
}

/** By the day's last three bits. A close asks for the same two or three, a dozen times for each symbol. */
const recentDays = Array.from({ length: 8 }, () => ({ day: NaN, text: '' }));

export function formatDay(day: Day): string {
  if (recentDays[day & 7].day !== day) recentDays[day & 7] = { day, text: textOfDay(day) };
  return recentDays[day & 7].text;
}

export function formatTime(timeMs: number): string {
  return new Date(timeMs).toISOString();
}

/** Consecutive ticks nearly always share their date. */
let lastParsed: { text: string; day: Day | undefined } = { text: '', day: undefined };

/** Reads YYYY-MM-DD. Undefined for anything else, and for dates that do not exist. */
export function parseDay(text: string): Day | undefined {
  if (text === lastParsed.text) return lastParsed.day;
  const day = DATE.test(text) ? Date.parse(text) / DAY_MS : NaN;
  // Date.parse rolls 30 February over into March.
  lastParsed = { text, day: !Number.isNaN(day) && formatDay(day) === text ? day : undefined };
  return lastParsed.day;
}

export type TimeUnit = 's' | 'ms' | 'us' | 'ns';

export function unitsToMs(count: number, unit: TimeUnit): number {
  return unit === 's' ? count * 1000 : unit === 'ms' ? count : unit === 'us' ? count / 1000 : count / 1e6;
}

/** The unit of a time since 1970 shows in its size. That holds from 1973 to 5138. */
export function epochUnitOf(epoch: number): TimeUnit {
  return epoch < 1e11 ? 's' : epoch < 1e14 ? 'ms' : epoch < 1e17 ? 'us' : 'ns';
}

export function epochToMs(epoch: number): number | undefined {
  const timeMs = unitsToMs(epoch, epochUnitOf(epoch));
  return epoch >= 1e8 && timeMs < END_OF_TIME_MS ? timeMs : undefined;
}

/** Reads an ISO 8601 time. One without an offset is in `zone`, and is 'zoneless' if there is none. */
export function parseIsoTime(text: string, zone: string): number | 'zoneless' | undefined {
  const utcDay = UTC_MILLISECONDS.test(text) ? parseDay(text.slice(0, 10)) : undefined;
  if (utcDay !== undefined) {
    const seconds = 3600 * digitsAt(text, 11, 2) + 60 * digitsAt(text, 14, 2) + digitsAt(text, 17, 2);
    return utcDay * DAY_MS + 1000 * seconds + digitsAt(text, 20, 3);
  }
  const match = TIME.exec(text);
  const day = match ? parseDay(match[1]) : undefined;
  if (match === null || day === undefined) return undefined;
  const [hour, minute, second] = [Number(match[2]), Number(match[3]), Number(match[4] ?? 0)];
  if (hour > 23 || minute > 59 || second >= 61) return undefined;
  // A leap second stays in its minute.
  const withinMinuteMs = Math.min(second * 1000, 59_999.999);
  const wallMs = day * DAY_MS + hour * HOUR_MS + minute * 60_000;

  const offset = match[5] as string | undefined;
  if (offset === undefined) return zone === '' ? 'zoneless' : wallToUtcMs(wallMs, zone) + withinMinuteMs;
  if (offset.length === 1) return wallMs + withinMinuteMs;
  const [offsetHours, offsetMinutes] = [
    Number(offset.slice(1, 3)),
    offset.length > 3 ? Number(offset.slice(-2)) : 0,
  ];
  if (offsetHours > 18 || offsetMinutes > 59) return undefined;
  const offsetMs = offsetHours * HOUR_MS + offsetMinutes * 60_000;
  return wallMs + withinMinuteMs + (offset[0] === '-' ? offsetMs : -offsetMs);
}

let lastConverted = { wallMs: NaN, zone: '', utcMs: NaN };

/** When the clocks in a zone show this time. A time shown twice is the first; a skipped one moves on. */
export function wallToUtcMs(wallMs: number, zone: string): number {
  if (wallMs !== lastConverted.wallMs || zone !== lastConverted.zone) {
    const local = DateTime.fromMillis(wallMs, { zone: 'utc' }).setZone(zone, { keepLocalTime: true });
    // Luxon's own choice between two readings depends on today's date.
    const utcMs = Math.min(...local.getPossibleOffsets().map((reading) => reading.toMillis()));
    lastConverted = { wallMs, zone, utcMs };
  }
  return lastConverted.utcMs;
}
