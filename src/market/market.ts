// When a market trades, as moments in time.
import type { MarketDefinition } from './market-definition.js';
import { Schedule, type ClockSpan } from './schedule.js';
import { DAY_MS, HOUR_MS, wallToUtcMs, type Day } from './time.js';

/** Includes its start and excludes its end. */
interface Span {
  readonly fromMs: number;
  readonly toMs: number;
}

/** Includes the open and excludes the close. */
export interface TradingHours {
  readonly day: Day;
  readonly openMs: number;
  readonly closeMs: number;
  /** The weekend or holiday between a night session and the rest of its day. The market is shut in it. */
  readonly gap?: Span;
}

const MOST_CACHED_DAYS = 4096;
const LONGEST_STRETCH_DAYS = 7;
/** A night session is over by this time of the next morning. */
const NIGHT_END_CLOCK_MS = 8 * HOUR_MS;

function holds({ openMs, closeMs, gap }: TradingHours, timeMs: number): boolean {
  return (
    timeMs >= openMs && timeMs < closeMs && (gap === undefined || timeMs < gap.fromMs || timeMs >= gap.toMs)
  );
}

/** When the stretch of trading that holds this time ends. */
export function shutsAtMs({ closeMs, gap }: TradingHours, timeMs: number): number {
  return gap !== undefined && timeMs < gap.fromMs ? gap.fromMs : closeMs;
}

/** The parts of a span that lie outside all the breaks. */
function without(span: ClockSpan, breaks: readonly ClockSpan[]): ClockSpan[] {
  let parts = span.fromMs < span.toMs ? [span] : [];
  for (const pause of breaks) {
    parts = parts
      .flatMap(({ fromMs, toMs }) => [
        { fromMs, toMs: Math.min(toMs, pause.fromMs) },
        { fromMs: Math.max(fromMs, pause.toMs), toMs },
      ])
      .filter(({ fromMs, toMs }) => fromMs < toMs);
  }
  return parts;
}

function cached<Value>(compute: (day: Day) => Value): (day: Day) => Value {
  const cache = new Map<Day, Value>();
  return (day) => {
    if (cache.has(day)) return cache.get(day) as Value;
    if (cache.size >= MOST_CACHED_DAYS) cache.clear();
    const value = compute(day);
    cache.set(day, value);
    return value;
  };
}

export class Market {
  readonly name: string;
  readonly closingAuctionMs: number;
  readonly findsAuctionBySize: boolean;
  readonly schedule: Schedule;
  /** Undefined if the market is shut that day. */
  readonly hoursOn = cached((day) => this.findHours(day));
  /** When ticks are due, in order. */
  private readonly busySpansOn = cached((day) => this.findBusySpans(day));
  private latest: TradingHours | undefined;

  constructor(definition: MarketDefinition) {
    this.name = definition.name;
    this.schedule = new Schedule(definition);
    this.closingAuctionMs = this.schedule.closingAuctionMs;
    this.findsAuctionBySize = this.schedule.findsAuctionBySize;
  }

  /** Undefined outside trading hours. A break lies within them. */
  hoursAt(timeMs: number): TradingHours | undefined {
    const { latest } = this;
    if (latest !== undefined && holds(latest, timeMs)) return latest;
    const lastDay = this.lastDayThatMayHold(timeMs);
    for (let day = Math.floor(timeMs / DAY_MS) - 1; day <= lastDay; day++) {
      const hours = this.hoursOn(day);
      if (hours !== undefined && holds(hours, timeMs)) return (this.latest = hours);
    }
    return undefined;
  }

  /** The last day that has closed by this time, if it did so less than `withinMs` before. */
  dayJustClosed(timeMs: number, withinMs: number): Day | undefined {
    const utcDay = Math.floor(timeMs / DAY_MS);
    for (let day = utcDay + 1; day >= utcDay - 2; day--) {
      const lateMs = timeMs - (this.hoursOn(day)?.closeMs ?? NaN);
      if (lateMs >= 0) return lateMs < withinMs ? day : undefined;
    }
    return undefined;
  }

  /** The last day that has opened by this time. */
  dayOpenedBy(timeMs: number): Day {
    const { schedule } = this;
    let day = Math.floor(timeMs / DAY_MS) + 2;
    while ((this.hoursOn(day)?.openMs ?? this.at(day, schedule.usualHoursOn(day).fromMs)) > timeMs) day--;
    if (!schedule.hasNightSession) return day;
    const next = this.nextTradingDay(day);
    return (this.hoursOn(next)?.openMs ?? Infinity) <= timeMs ? next : day;
  }

  nextTradingDay(day: Day): Day {
    do day++;
    while (this.hoursOn(day) === undefined);
    return day;
  }

  /** The next day on which a healthy feed is sure to have ticks. */
  nextBusyDay(day: Day): Day {
    do day = this.nextTradingDay(day);
    while (this.schedule.isQuiet(day));
    return day;
  }

  /** Since when ticks have been due without a break, looking back a week at most. This very time if none are. */
  busySinceMs(timeMs: number): number {
    let sinceMs = timeMs;
    for (let days = 0; days < LONGEST_STRETCH_DAYS; days++) {
      const atMs = days === 0 ? timeMs : sinceMs - 1;
      const hours = this.hoursAt(atMs);
      const span =
        hours && this.busySpansOn(hours.day).find(({ fromMs, toMs }) => atMs >= fromMs && atMs < toMs);
      if (span === undefined) break;
      sinceMs = span.fromMs;
    }
    return sinceMs;
  }

  /** For how long ticks are due between two times. That leaves out breaks, and days that trade thinly. */
  tradingMsBetween(fromMs: number, toMs: number): number {
    const lastDay = this.lastDayThatMayHold(toMs);
    let totalMs = 0;
    for (let day = Math.floor(fromMs / DAY_MS) - 1; day <= lastDay; day++) {
      for (const span of this.busySpansOn(day))
        totalMs += Math.max(0, Math.min(toMs, span.toMs) - Math.max(fromMs, span.fromMs));
    }
    return totalMs;
  }

  /** When a day ends, or would end if the market were not shut. */
  closeMs(day: Day): number {
    return this.hoursOn(day)?.closeMs ?? this.at(day, this.schedule.usualHoursOn(day).toMs);
  }

  private lastDayThatMayHold(timeMs: number): Day {
    const utcDay = Math.floor(timeMs / DAY_MS);
    return this.schedule.hasNightSession ? this.nextTradingDay(utcDay + 1) : utcDay + 2;
  }

  private at(day: Day, clockMs: number): number {
    return wallToUtcMs(day * DAY_MS + clockMs, this.schedule.timeZone);
  }

  /** The date on which a day's first morning falls. It is an earlier one if the day begins with Friday night. */
  private firstMorningOf(day: Day, { fromMs }: ClockSpan): Day {
    if (!this.schedule.hasNightSession || fromMs >= 0) return day;
    while (this.schedule.hoursOn(day - 1) === undefined) day--;
    return day;
  }

  private findHours(day: Day): TradingHours | undefined {
    const clock = this.schedule.hoursOn(day);
    if (clock === undefined) return undefined;
    const morning = this.firstMorningOf(day, clock);
    const hours = { day, openMs: this.at(morning, clock.fromMs), closeMs: this.at(day, clock.toMs) };
    if (morning === day) return hours;
    // Where the night session is only inferred, the market may yet be one that opens on Sunday evening.
    const resumeClockMs = this.schedule.isNightSessionInferred ? clock.fromMs : 0;
    const gap = { fromMs: this.at(morning, NIGHT_END_CLOCK_MS), toMs: this.at(day, resumeClockMs) };
    return { ...hours, gap };
  }

  private findBusySpans(day: Day): Span[] {
    const { schedule } = this;
    const clock = schedule.hoursOn(day);
    if (clock === undefined || schedule.isQuiet(day)) return [];
    const spansOn = (date: Day, fromClockMs: number, toClockMs: number): Span[] =>
      without({ fromMs: fromClockMs, toMs: toClockMs }, schedule.breaks).map(({ fromMs, toMs }) => ({
        fromMs: this.at(date, fromMs),
        toMs: this.at(date, toMs),
      }));
    const morning = this.firstMorningOf(day, clock);
    if (morning === day) return spansOn(day, clock.fromMs, clock.toMs);

    const nightEndMs = Math.min(NIGHT_END_CLOCK_MS, clock.toMs);
    // Many exchanges hold no night session before a holiday.
    const isAfterHoliday = Array.from({ length: day - morning }, (_, i) => morning + i).some((shut) =>
      schedule.isUsualWeekday(shut),
    );
    return [
      ...(isAfterHoliday ? [] : spansOn(morning, clock.fromMs, nightEndMs)),
      ...spansOn(day, nightEndMs, clock.toMs),
    ];
  }
}
