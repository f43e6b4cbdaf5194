// A book's profit since its last close, and the breaches of that.
import type { MarkUpdate } from '../engine/book-updates/messages.js';
import type { Day } from '../market/time.js';
import { amendBreach, hasBreach, intradayLosses, raiseBreach } from './breaches.js';
import type { BookContext } from './context.js';
import { countThrough, latestThrough, type MarketData } from './market-data.js';
import type { Crossing, Holding } from './state.js';

/** The legs of a hedge are marked one after the other, so a loss counts only once it has stood this long. */
export const STANDING_MS = 2000;
/** In a replay, marks further apart than this are not of one moment. */
const IN_STEP_MS = 900_000;

/** To its close of this day, or else to its last mark on it. 0 for a position that the forecast left out. */
export function profitSoFar(
  marketData: MarketData,
  { symbol, value, day: fromDay }: Holding,
  day: Day,
): number {
  if (fromDay === undefined || value === null) return 0;
  const hasClosed = latestThrough(marketData.of(symbol).close, day)?.day === day;
  const marked = hasClosed ? 0 : (marketData.markOn(symbol, day)?.logReturn ?? 0);
  return value * Math.expm1((marketData.logReturn(symbol, fromDay, day) ?? 0) + marked);
}

/** It follows from the state, and is made anew whenever the standing forecast is. A mark then costs the same in any book. */
export class IntradayProfit {
  /** The earliest day after the last close on which a symbol has a price. Infinity if there is none. */
  day: Day = Infinity;
  total = 0;
  private readonly parts = new Map<string, { holding: Holding; profit: number }>();

  constructor(private readonly context: BookContext) {
    const { book, marketData } = context;
    for (const holding of book.standing?.holdings ?? []) {
      if (holding.day === undefined) continue;
      this.parts.set(holding.symbol, { holding, profit: 0 });
      const { close, mark } = marketData.of(holding.symbol);
      for (const list of [close, mark])
        this.day = Math.min(this.day, list.at(countThrough(list, book.header.asOf ?? 0))?.day ?? Infinity);
    }
    if (this.day < Infinity) for (const symbol of this.parts.keys()) this.update(symbol);
  }

  /** After a mark or a close of this day has been added. */
  priced(symbol: string, day: Day): void {
    if (!this.parts.has(symbol) || day <= (this.context.book.header.asOf ?? 0) || day > this.day) return;
    const symbols = day < this.day ? this.parts.keys() : [symbol];
    this.day = day;
    for (const each of symbols) this.update(each);
  }

  /** Notes the levels that the loss has just passed, and forgets those that it is back within. */
  checkCrossings({ day, timeMs, live }: MarkUpdate, receivedAtMs: number): void {
    const { context } = this;
    const { header, standing } = context.book;
    if (day !== this.day) return;
    for (const { level, loss } of intradayLosses(header, day))
      if (-this.total > loss)
        amendBreach(context, { day, level, when: 'intraday' }, { worstLoss: -this.total });
    const before = header.crossings;
    header.crossings = (standing?.figures.risk ?? [])
      .filter(
        ({ level, var: valueAtRisk }) =>
          -this.total > valueAtRisk && !hasBreach(context, { day, level, when: 'intraday' }),
      )
      .map(
        ({ level }) =>
          before.find((old) => old.level === level && old.day === day) ?? {
            level,
            day,
            timeMs,
            receivedAtMs,
            live,
          },
      );
    if (before.length + header.crossings.length > 0) context.documents.header(context.book);
  }

  /** Checks the crossings again after VaR or the profit has been corrected, as of the day's latest mark. */
  recheckCrossings(receivedAtMs: number): void {
    const marks = [...this.parts.keys()].flatMap(
      (symbol) => this.context.marketData.markOn(symbol, this.day) ?? [],
    );
    if (marks.length > 0)
      this.checkCrossings(
        marks.reduce((a, b) => (b.timeMs > a.timeMs ? b : a)),
        receivedAtMs,
      );
  }

  /** A replay has no clock, so there a crossing has stood once a later price comes, if all symbols had kept up. */
  beforeReplayed(day: Day, timeMs: number): void {
    if (day !== this.day) return;
    this.settle(
      (crossing) => !crossing.live && timeMs >= crossing.timeMs + STANDING_MS,
      (crossing) => this.isInStep(crossing),
    );
  }

  /** Ends the crossings that are due, with a breach if they are believed. */
  settle(
    isDue: (crossing: Crossing) => boolean,
    isBelieved: (crossing: Crossing) => boolean = () => true,
  ): void {
    const { context } = this;
    const { header, standing } = context.book;
    for (const crossing of header.crossings.filter(isDue)) {
      const { day, level, timeMs } = crossing;
      header.crossings = header.crossings.filter((other) => other !== crossing);
      context.documents.header(context.book);
      const figure = standing?.figures.risk.find((each) => each.level === level);
      if (!standing || !figure || day !== this.day || -this.total <= figure.var || !isBelieved(crossing))
        continue;
      const breach = {
        day,
        level,
        when: 'intraday',
        var: figure.var,
        es: figure.es,
        loss: -this.total,
      } as const;
      const wasWithdrawn = header.withdrawn?.some((other) => other.day === day && other.level === level);
      const revision = wasWithdrawn ? header.restatements : undefined;
      raiseBreach(context, breach, standing.figures.coverage, { timeMs, revision });
    }
  }

  private isInStep({ day, timeMs }: Crossing): boolean {
    const { rules, marketData } = this.context;
    return [...this.parts.keys()].every(
      (symbol) =>
        rules.marketOf(symbol).hoursAt(timeMs)?.day !== day ||
        Math.abs((marketData.markOn(symbol, day)?.timeMs ?? 0) - timeMs) <= IN_STEP_MS,
    );
  }

  private update(symbol: string): void {
    const part = this.parts.get(symbol);
    if (part === undefined) return;
    const profit = profitSoFar(this.context.marketData, part.holding, this.day);
    this.total += profit - part.profit;
    part.profit = profit;
  }
}
