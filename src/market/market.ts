import { IANAZone } from 'luxon';
import { InputError } from '../errors.js';
import { DAY_MS, parseDay, wallToUtcMs, type Day } from './time.js';

export const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;

export interface MarketDefinition {
  readonly name: string;
  readonly timeZone: string;
  /** Local `HH:MM` or `HH:MM:SS`. An open at or after the close falls on the calendar day before. */
  readonly open: string;
  readonly close: string;
  /** Those on which a trading day ends. Monday to Friday by default. */
  readonly weekdays?: readonly (typeof WEEKDAYS)[number][];
  readonly holidays?: readonly string[];
  readonly earlyCloses?: readonly { readonly date: string; readonly close: string }[];
}

/** Includes the open and excludes the close. */
export interface TradingHours {
  readonly day: Day;
  readonly openMs: number;
  readonly closeMs: number;
}

const MOST_CACHED_DAYS = 4096;

function invalid(market: string, problem: string): InputError {
  return new InputError(`market "${market}": ${problem}`);
}

export class Market {
  readonly name: string;
  private readonly timeZone: string;
  private readonly openClockMs: number;
  private readonly closeClockMs: number;
  private readonly weekdays: ReadonlySet<number>;
  private readonly holidays: ReadonlySet<Day>;
  private readonly earlyCloses: ReadonlyMap<Day, number>;
  private readonly cache = new Map<Day, TradingHours | undefined>();
  private latest: TradingHours | undefined;

  constructor({ name, timeZone, open, close, weekdays, holidays = [], earlyCloses = [] }: MarketDefinition) {
    this.name = name;
    if (!IANAZone.isValidZone(timeZone)) throw invalid(name, `"${timeZone}" is not an IANA time zone`);
    this.timeZone = timeZone;
    this.closeClockMs = this.clockMs(close) || DAY_MS;
    const openClockMs = this.clockMs(open);
    this.openClockMs = openClockMs >= this.closeClockMs ? openClockMs - DAY_MS : openClockMs;
    this.weekdays = new Set((weekdays ?? WEEKDAYS.slice(0, 5)).map((weekday) => WEEKDAYS.indexOf(weekday)));
    if (this.weekdays.size === 0 || this.weekdays.has(-1)) {
      throw invalid(name, `weekdays must be some of ${WEEKDAYS.join(', ')}`);
    }
    this.holidays = new Set(holidays.map((date) => this.day(date)));
    this.earlyCloses = new Map(earlyCloses.map((early) => [this.day(early.date), this.clockMs(early.close)]));
    for (const clockMs of this.earlyCloses.values()) {
      if (clockMs <= this.openClockMs || clockMs > this.closeClockMs) {
        throw invalid(name, 'an early close must lie between the open and the usual close');
      }
    }
  }

  /** Undefined if the market is shut that day. */
  hoursOn(day: Day): TradingHours | undefined {
    if (this.cache.has(day)) return this.cache.get(day);
    if (this.cache.size >= MOST_CACHED_DAYS) this.cache.clear();
    // Day 0 was a Thursday.
    const trades = this.weekdays.has((((day + 3) % 7) + 7) % 7) && !this.holidays.has(day);
    const at = (clockMs: number): number => wallToUtcMs(day * DAY_MS + clockMs, this.timeZone);
    const hours = trades
      ? { day, openMs: at(this.openClockMs), closeMs: at(this.earlyCloses.get(day) ?? this.closeClockMs) }
      : undefined;
    this.cache.set(day, hours);
    return hours;
  }

  /** Undefined outside trading hours. */
  hoursAt(timeMs: number): TradingHours | undefined {
    const { latest } = this;
    if (latest !== undefined && timeMs >= latest.openMs && timeMs < latest.closeMs) return latest;
    const utcDay = Math.floor(timeMs / DAY_MS);
    for (let day = utcDay - 1; day <= utcDay + 2; day++) {
      const hours = this.hoursOn(day);
      if (hours !== undefined && timeMs >= hours.openMs && timeMs < hours.closeMs)
        return (this.latest = hours);
    }
    return undefined;
  }

  /** The last day that has opened by this time. */
  dayOpenedBy(timeMs: number): Day {
    let day = Math.floor(timeMs / DAY_MS) + 2;
    while (wallToUtcMs(day * DAY_MS + this.openClockMs, this.timeZone) > timeMs) day--;
    return day;
  }

  nextTradingDay(day: Day): Day {
    do day++;
    while (this.hoursOn(day) === undefined);
    return day;
  }

  /** When a day ends, or would end if the market were not shut. */
  closeMs(day: Day): number {
    return this.hoursOn(day)?.closeMs ?? wallToUtcMs(day * DAY_MS + this.closeClockMs, this.timeZone);
  }

  private clockMs(text: string): number {
    const match = /^(\d\d):([0-5]\d)(?::([0-5]\d))?$/.exec(text);
    const clockMs = match
      ? ((Number(match[1]) * 60 + Number(match[2])) * 60 + Number(match[3] ?? 0)) * 1000
      : NaN;
    if (!(clockMs <= DAY_MS)) throw invalid(this.name, `"${text}" is not a time of day such as 09:30`);
    return clockMs;
  }

  private day(text: string): Day {
    const day = parseDay(text);
    if (day === undefined) throw invalid(this.name, `"${text}" is not a date such as 2024-12-25`);
    return day;
  }
}
