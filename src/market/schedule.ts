// A market's definition, checked and joined with its exchange's: which days trade, and at what local times.
import { IANAZone } from 'luxon';
import { InputError } from '../errors.js';
import { dateIn, yearOf } from './calendars/date-rules.js';
import type { Exchange } from './calendars/exchange.js';
import { exchangeNamed, EXCHANGES } from './calendars/exchanges.js';
import { NYSE } from './calendars/nyse.js';
import type { MarketDefinition } from './market-definition.js';
import { DAY_MS, HOUR_MS, LAST_DAY, parseDay, type Day } from './time.js';
import { weekdayOf, WEEKDAYS } from './weekday.js';

/** Local times, counted from the midnight that begins the trading day's date. The evening before is negative. */
export interface ClockSpan {
  readonly fromMs: number;
  readonly toMs: number;
}

/** Fixed, so that nothing depends on today's date. */
const [WINTER_MS, SUMMER_MS] = [Date.UTC(2025, 0, 15), Date.UTC(2025, 6, 15)];

function haveSameClocks(zone: string, other: string): boolean {
  const offsets = (name: string): string =>
    [WINTER_MS, SUMMER_MS].map((timeMs) => IANAZone.create(name).offset(timeMs)).join();
  return zone === other || offsets(zone) === offsets(other);
}

/**
 * Western markets open on Sunday evening because it is then Monday morning in Asia. From Moscow eastwards no week
 * has begun by Sunday evening, so an evening open there is a night session that follows the day's trading.
 */
function looksLikeNightSession(timeZone: string, { fromMs, toMs }: ClockSpan): boolean {
  const isEvening = fromMs >= -12 * HOUR_MS && fromMs <= -2 * HOUR_MS;
  return isEvening && toMs - fromMs < DAY_MS && IANAZone.create(timeZone).offset(WINTER_MS) >= 3 * 60;
}

export class Schedule {
  readonly calendar: string | undefined;
  readonly timeZone: string;
  readonly closingAuctionMs: number;
  /** Counted from the close. */
  readonly usualAuctionMs: ClockSpan | undefined;
  readonly findsAuctionBySize: boolean;
  /** Whether a day opens on the evening of the trading day before it, however long ago that was. */
  readonly hasNightSession: boolean;
  readonly isNightSessionInferred: boolean;
  readonly breaks: readonly ClockSpan[];
  private readonly exchange: Exchange | undefined;
  private readonly usual: ClockSpan;
  private readonly former: ClockSpan;
  private readonly weekdays: ReadonlySet<number>;
  private readonly holidays: ReadonlySet<Day>;
  private readonly listedYears: ReadonlySet<number>;
  private readonly earlyCloses: ReadonlyMap<Day, number>;
  private readonly specialSessions: ReadonlyMap<Day, ClockSpan>;

  constructor(private readonly definition: MarketDefinition) {
    const { calendar, weekdays, holidays = [], earlyCloses = [], specialSessions = [], opensOn } = definition;
    this.calendar = calendar;
    const exchange = (this.exchange = calendar === undefined ? undefined : this.exchangeOf(calendar));
    this.timeZone = this.checkedZone(this.needed('timeZone'));

    const [open, close] = [this.needed('open'), this.needed('close')];
    // A time that is the exchange's own comes with its past, and a close with its auction.
    const [opening, closing] = [
      open === exchange?.open ? exchange : undefined,
      close === exchange?.close ? exchange : undefined,
    ];
    this.usual = this.hoursOf(open, close);
    this.former = this.hoursOf(opening?.formerHours?.open ?? open, closing?.formerHours?.close ?? close);
    this.closingAuctionMs = 1000 * (definition.closingAuctionSeconds ?? closing?.closingAuctionSeconds ?? 0);
    const usualAuction = definition.closingAuctionSeconds === undefined && closing?.usualAuctionSeconds;
    this.usualAuctionMs = usualAuction
      ? { fromMs: 1000 * usualAuction.from, toMs: 1000 * usualAuction.to }
      : undefined;
    this.findsAuctionBySize = closing?.findsAuctionBySize ?? false;
    if (opensOn !== undefined && this.usual.fromMs >= 0)
      throw this.invalid('opensOn needs an open at or after the close');
    this.isNightSessionInferred = opensOn === undefined && looksLikeNightSession(this.timeZone, this.usual);
    this.hasNightSession = this.isNightSessionInferred || opensOn === 'previous-trading-day';
    this.breaks = (definition.breaks ?? exchange?.breaks ?? []).map(({ from, to }) => this.breakOf(from, to));
    if (
      definition.breaks &&
      !this.breaks.every(
        ({ fromMs, toMs }) => fromMs >= this.usual.fromMs && toMs > fromMs && toMs <= this.usual.toMs,
      )
    )
      throw this.invalid('a break must lie between the open and the close, and end after it begins');

    this.weekdays = new Set((weekdays ?? WEEKDAYS.slice(0, 5)).map((weekday) => WEEKDAYS.indexOf(weekday)));
    if (this.weekdays.size === 0 || this.weekdays.has(-1))
      throw this.invalid(`weekdays must be some of ${WEEKDAYS.join(', ')}`);
    this.holidays = new Set(holidays.map((date) => this.day(date)));
    this.listedYears = new Set([...this.holidays].map(yearOf));
    this.earlyCloses = new Map(
      earlyCloses.map((early) => [this.day(early.date), this.earlyCloseMs(early.close)]),
    );
    this.specialSessions = new Map(
      specialSessions.map((each) => [
        this.day(each.date),
        this.specialHours(each.open ?? open, each.close ?? close),
      ]),
    );
  }

  /** Undefined if the market is shut that day. */
  hoursOn(day: Day): ClockSpan | undefined {
    const special = this.specialSessions.get(day);
    if (special !== undefined) return special;
    const year = yearOf(day);
    const exchange = this.exchangeIn(year);
    if (!this.weekdays.has(weekdayOf(day)) && !exchange?.weekendSessions?.includes(day)) return undefined;
    if (this.holidays.has(day) || exchange?.holidaysIn(year).includes(day)) return undefined;
    const { fromMs, toMs: usualMs } = this.usualHoursOn(day);
    const early = exchange?.earlyClosesIn?.(year).find((each) => each.day === day);
    const toMs = this.earlyCloses.get(day) ?? Math.min(usualMs, early ? this.clockMs(early.close) : Infinity);
    return toMs > fromMs ? { fromMs, toMs } : undefined;
  }

  /** What the hours would be if it were an ordinary day. */
  usualHoursOn(day: Day): ClockSpan {
    return day < (this.exchange?.formerHours?.before ?? -Infinity) ? this.former : this.usual;
  }

  isUsualWeekday(day: Day): boolean {
    return this.weekdays.has(weekdayOf(day));
  }

  isQuiet(day: Day): boolean {
    return this.definition.isQuiet?.(day) ?? this.exchange?.quietDaysIn?.(yearOf(day)).includes(day) ?? false;
  }

  /** False where the market has a calendar, and neither that nor its own list has the year's holidays. */
  knowsHolidaysOf(day: Day): boolean {
    return this.exchange === undefined || this.knowsYear(yearOf(day));
  }

  /** The run of known years that a day is in, or else the nearest one towards the calendar's own. */
  knownDaysNear(day: Day): { first: Day; last: Day } {
    if (this.exchange === undefined) return { first: -Infinity, last: Infinity };
    const { firstYear, lastYear } = this.exchange;
    let year = yearOf(day);
    while (!this.knowsYear(year)) year += year < firstYear ? 1 : -1;
    let [first, last] = [year, year];
    while (this.knowsYear(first - 1)) first--;
    if (lastYear === undefined && year >= firstYear) return { first: dateIn(first, 1, 1), last: Infinity };
    while (last < yearOf(LAST_DAY) && this.knowsYear(last + 1)) last++;
    return { first: dateIn(first, 1, 1), last: dateIn(last, 12, 31) };
  }

  private knowsYear(year: number): boolean {
    return this.exchangeIn(year) !== undefined || this.listedYears.has(year);
  }

  private exchangeIn(year: number): Exchange | undefined {
    const { exchange } = this;
    return exchange && year >= exchange.firstYear && year <= (exchange.lastYear ?? Infinity)
      ? exchange
      : undefined;
  }

  private exchangeOf(calendar: string): Exchange {
    const exchange = exchangeNamed(calendar);
    if (exchange !== undefined) return exchange;
    const choices = EXCHANGES.map((each) => (each === NYSE ? 'nyse' : each.names[0]));
    throw this.invalid(`unknown calendar "${calendar}"; choose from ${choices.join(', ')}`);
  }

  private needed(field: 'timeZone' | 'open' | 'close'): string {
    const text = this.definition[field] ?? this.exchange?.[field];
    if (text === undefined) throw this.invalid(`it needs the field ${field}, or a calendar to take it from`);
    return text;
  }

  private checkedZone(timeZone: string): string {
    if (!IANAZone.isValidZone(timeZone)) throw this.invalid(`"${timeZone}" is not an IANA time zone`);
    if (this.exchange && !haveSameClocks(timeZone, this.exchange.timeZone))
      throw this.invalid(
        `the ${this.definition.calendar} calendar needs the timeZone ${this.exchange.timeZone}`,
      );
    return timeZone;
  }

  private hoursOf(open: string, close: string): ClockSpan {
    const toMs = this.clockMs(close) || DAY_MS;
    const fromMs = this.clockMs(open);
    return { fromMs: fromMs >= toMs ? fromMs - DAY_MS : fromMs, toMs };
  }

  private specialHours(open: string, close: string): ClockSpan {
    const hours = this.hoursOf(open, close);
    const { fromMs, toMs } = this.usual;
    if (hours.fromMs < Math.min(0, fromMs) || (fromMs < 0 && hours.toMs > Math.max(toMs, fromMs + DAY_MS)))
      throw this.invalid(`a special session from ${open} to ${close} would reach into another trading day`);
    return hours;
  }

  private breakOf(from: string, to: string): ClockSpan {
    const eveningMs = Math.min(0, this.usual.fromMs) + DAY_MS;
    const [fromMs, toMs] = [this.clockMs(from), this.clockMs(to) || DAY_MS];
    return {
      fromMs: fromMs >= eveningMs ? fromMs - DAY_MS : fromMs,
      toMs: toMs > eveningMs ? toMs - DAY_MS : toMs,
    };
  }

  private earlyCloseMs(close: string): number {
    const clockMs = this.clockMs(close);
    if (clockMs > this.usual.fromMs && clockMs <= this.usual.toMs) return clockMs;
    throw this.invalid('an early close must lie between the open and the usual close');
  }

  private clockMs(text: string): number {
    const match = /^(\d\d):([0-5]\d)(?::([0-5]\d))?$/.exec(text);
    const clockMs = match
      ? ((Number(match[1]) * 60 + Number(match[2])) * 60 + Number(match[3] ?? 0)) * 1000
      : NaN;
    if (!(clockMs <= DAY_MS)) throw this.invalid(`"${text}" is not a time of day such as 09:30`);
    return clockMs;
  }

  private day(text: string): Day {
    const day = parseDay(text);
    if (day === undefined) throw this.invalid(`"${text}" is not a date such as 2024-12-25`);
    return day;
  }

  private invalid(problem: string): InputError {
    return new InputError(`market "${this.definition.name}": ${problem}`);
  }
}
