import type { MarkUpdate } from '../engine/book-updates/messages.js';
import type { Day } from '../market/time.js';
import { checkVarLimit } from './breaches.js';
import { closeBookDay } from './closing.js';
import { isAwaited, nextDay, symbolsOf } from './completion.js';
import type { BookContext } from './context.js';
import { forecastAgain, isTooStale, revalue } from './forecasting.js';
import { IntradayProfit } from './intraday.js';
import type { Holding, ReceivedClose } from './state.js';

/** Moves one book on. All that it holds beside the book follows from the state, and only saves work. */
export class BookRunner {
  profit!: IntradayProfit;
  hasNewPositions = false;
  private next!: { readonly day: Day; readonly awaited: Set<string> };
  private holdings!: ReadonlyMap<string, Holding>;
  private passedSymbols = new Set<string>();
  /** Set by a close that came after its day, or by a change of settings. */
  private isForecastOutdated = false;

  constructor(readonly context: BookContext) {
    this.reset();
  }

  /** The earliest close that it still needs of its symbols. */
  get neededFrom(): Day {
    const { standing, header } = this.context.book;
    return standing === null ? -Infinity : (header.asOf ?? -Infinity);
  }

  get isComplete(): boolean {
    return this.next.day < Infinity && this.next.awaited.size === 0;
  }

  needs(symbol: string): boolean {
    return this.context.book.positions.has(symbol) || this.holdings.has(symbol);
  }

  /** Those of which it has come to need less since this was last asked. */
  takePassedSymbols(): ReadonlySet<string> {
    const { passedSymbols } = this;
    this.passedSymbols = new Set();
    return passedSymbols;
  }

  reset(): void {
    const holdings = this.context.book.standing?.holdings ?? [];
    this.holdings = new Map(holdings.map((holding) => [holding.symbol, holding]));
    this.profit = new IntradayProfit(this.context);
    this.findNext();
  }

  marked(mark: MarkUpdate, receivedAtMs: number): void {
    this.profit.priced(mark.symbol, mark.day);
    this.profit.checkCrossings(mark, receivedAtMs);
  }

  closed({ symbol, day }: ReceivedClose): void {
    const { context, next } = this;
    this.profit.priced(symbol, day);
    if (day <= this.neededFrom) this.isForecastOutdated ||= this.holdings.has(symbol);
    // A position may come before its symbol's history.
    if ((context.book.header.current?.coverage ?? 1) < 1)
      this.hasNewPositions ||= context.book.positions.has(symbol);
    const movesStart =
      context.book.standing === null && day > next.day && context.marketData.of(symbol).close.length === 1;
    const isEarlier =
      context.book.standing === null ? next.day === Infinity : day > this.neededFrom && day < next.day;
    if (movesStart || isEarlier) this.findNext();
    else if (next.day < Infinity && !isAwaited(context, symbol, next.day)) next.awaited.delete(symbol);
  }

  /** Brings a restored book into line with the settings. A new primary model arrives as its symbols' closes, sent anew. */
  adapt(): void {
    const { rules, book, documents } = this.context;
    const { header, standing, scored } = book;
    if (header.model !== rules.model) {
      for (const { day } of scored.splice(0)) documents.scored(book, day, undefined);
      header.exceedances = {};
      header.model = rules.model;
      documents.header(book);
    }
    if (standing === null || standing.figures.risk.length === 0) return;
    const { risk, horizon } = standing.figures;
    this.isForecastOutdated =
      risk.map(({ level }) => level).join() !== rules.levels.join() ||
      (horizon?.days ?? rules.horizon) !== rules.horizon;
    if (header.isLive && !this.isForecastOutdated && !this.hasNewPositions && !isTooStale(standing.holdings))
      checkVarLimit(this.context, header.current ?? standing.figures);
  }

  /** What its next day waits for. */
  get awaited(): { readonly day: Day; readonly symbols: readonly string[] } {
    return { day: this.next.day, symbols: this.next.day < Infinity ? [...this.next.awaited] : [] };
  }

  /** Closes each day that is complete, and each through the deadline's whether it is or not. */
  async advance(deadlineDay = -Infinity): Promise<void> {
    while (this.isComplete || this.next.day <= deadlineDay) {
      await this.renewForecast();
      for (const symbol of symbolsOf(this.context.book)) this.passedSymbols.add(symbol);
      await closeBookDay(this.context, this.next.day);
      this.hasNewPositions = false;
      this.reset();
    }
  }

  /** At the end of a batch, so that many changes cost one valuation. */
  async catchUp(): Promise<void> {
    await this.renewForecast();
    if (this.hasNewPositions) await revalue(this.context);
    this.hasNewPositions = false;
  }

  private async renewForecast(): Promise<void> {
    if (!this.isForecastOutdated) return;
    this.isForecastOutdated = false;
    this.hasNewPositions ||= this.context.book.header.current !== null;
    await forecastAgain(this.context);
    this.reset();
  }

  private findNext(): void {
    const { context } = this;
    const day = nextDay(context);
    const awaited =
      day === Infinity ? [] : symbolsOf(context.book).filter((symbol) => isAwaited(context, symbol, day));
    this.next = { day, awaited: new Set(awaited) };
  }
}
