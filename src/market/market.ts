import { IANAZone } from 'luxon';
import { InputError } from '../errors.js';
import { NYSE, NYSE_ZONE, type Calendar } from './nyse.js';
import { DAY_MS, parseDay, wallToUtcMs, type Day } from './time.js';
import { weekdayOf, WEEKDAYS } from './weekday.js';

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
  /** Adds an exchange's holidays and early closes to those above. */
  readonly calendar?: 'nyse';
  /** Days that trade, but so thinly or briefly that silence on them is no fault. */
  readonly isQuiet?: (day: Day) => boolean;
}

/** Includes the open and excludes the close. */
export interface TradingHours {
  readonly day: Day;
  readonly openMs: number;
  readonly closeMs: number;
}

const MOST_CACHED_DAYS = 4096;
const LONGEST_STRETCH_DAYS = 7;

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
  private readonly calendar: Calendar | undefined;
  private readonly isQuiet: (day: Day) => boolean;
  private readonly cache = new Map<Day, TradingHours | undefined>();
  private latest: TradingHours | undefined;

  constructor(definition: MarketDefinition) {
    const { name, timeZone, open, close, weekdays, holidays = [], earlyCloses = [] } = definition;
    this.name = name;
    this.calendar = definition.calendar && NYSE;
    this.isQuiet = definition.isQuiet ?? (() => false);
    if (!IANAZone.isValidZone(timeZone)) throw invalid(name, `"${timeZone}" is not an IANA time zone`);
    if (this.calendar && timeZone !== NYSE_ZONE)
      throw invalid(name, `the nyse calendar needs the timeZone ${NYSE_ZONE}`);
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
    const closeClockMs =
      this.earlyCloses.get(day) ??
      Math.min(this.closeClockMs, this.calendar?.earlyCloseClockMs(day) ?? Infinity);
    const isHoliday = this.holidays.has(day) || this.calendar?.isHoliday(day) === true;
    const trades = this.weekdays.has(weekdayOf(day)) && !isHoliday && closeClockMs > this.openClockMs;
    const at = (clockMs: number): number => wallToUtcMs(day * DAY_MS + clockMs, this.timeZone);
    const hours = trades ? { day, openMs: at(this.openClockMs), closeMs: at(closeClockMs) } : undefined;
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

  /** The next day on which a healthy feed is sure to have ticks. */
  nextBusyDay(day: Day): Day {
    do day = this.nextTradingDay(day);
    while (this.isQuiet(day));
    return day;
  }

  /** Since when ticks have been due without a break, looking back a week at most. This very time if none are. */
  busySinceMs(timeMs: number): number {
    let sinceMs = timeMs;
    for (let days = 0; days < LONGEST_STRETCH_DAYS; days++) {
      const hours = this.hoursAt(days === 0 ? timeMs : sinceMs - 1);
      if (hours === undefined || this.isQuiet(hours.day)) break;
      sinceMs = hours.openMs;
    }
    return sinceMs;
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
