import type { MarkUpdate, RestatedUpdate } from '../engine/book-updates/messages.js';
import type { Day } from '../market/time.js';
import { amendBreach, checkVarLimit, intradayLosses } from './breaches.js';
import { closeBookDay } from './closing.js';
import { isAwaited, nextDay, symbolsOf } from './completion.js';
import type { BookContext } from './context.js';
import { Corrections, reliefAtWorst } from './corrections.js';
import { forecastAgain, isTooStale, revalue } from './forecasting.js';
import { IntradayProfit } from './intraday.js';
import { itemOn } from './market-data.js';
import { forgetDay, recordedDays } from './record.js';
import { Restatement } from './restatement.js';
import type { Holding, ReceivedClose } from './state.js';

/** Moves one book on. All that it holds beside the book follows from the state, and only saves work. */
export class BookRunner {
  profit!: IntradayProfit;
  hasNewPositions = false;
  private next!: { readonly day: Day; readonly awaited: Set<string> };
  private holdings!: ReadonlyMap<string, Holding>;
  private passedSymbols = new Set<string>();
  /** Set by a late close, a correction, or a change of a symbol or of the settings. */
  private isForecastOutdated = false;
  private corrections: Corrections | undefined;
  private pastSymbols: ReadonlySet<string> | undefined;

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

  /** Whether a symbol counts in the book now, or did on a day of its record. */
  hasHeld(symbol: string): boolean {
    this.pastSymbols ??= new Set(
      recordedDays(this.context.book).flatMap(({ held = [] }) => held.map(([name]) => name)),
    );
    return this.needs(symbol) || this.pastSymbols.has(symbol);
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
    this.pastSymbols = undefined;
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

  /** A close of a day that the book has passed mends that day, if it was missing there. */
  closedLate({ symbol, day, move }: ReceivedClose): void {
    const from = move && itemOn(this.context.marketData.of(symbol).close, move.fromDay);
    if (!from || day > (this.context.book.header.asOf ?? -Infinity) || !this.hasHeld(symbol)) return;
    const after = { ...move, fromPrice: from.price, low: move.logReturn, high: move.logReturn };
    this.pendingCorrections().add(day, { symbol, before: null, after, isLateClose: true });
  }

  /** After the market data has taken it, which changed from `changedFrom` on. */
  restated(update: RestatedUpdate, changedFrom: Day, receivedAtMs: number): void {
    const { context, profit } = this;
    const { header } = context.book;
    const { symbol } = update;
    const corrections = this.pendingCorrections();
    corrections.addRestated(update, header.asOf ?? -Infinity, receivedAtMs);
    if (!this.needs(symbol)) return;
    corrections.current.add(symbol);
    if (changedFrom <= this.neededFrom) this.isForecastOutdated ||= this.holdings.has(symbol);
    corrections.changesCurrent ||= changedFrom < Infinity;
    profit.priced(symbol, profit.day);

    const holding = this.holdings.get(symbol);
    const change = itemOn(update.changes, profit.day);
    if (holding?.day === undefined || change === undefined) return;
    const relief = reliefAtWorst(holding.amount, change.before, change.after);
    for (const { level, loss } of intradayLosses(header, change.day))
      amendBreach(context, { day: change.day, level, when: 'intraday' }, { worstLoss: loss - relief });
  }

  /** After a symbol has been renamed, removed or brought back. */
  symbolChanged(symbol: string): void {
    this.reset();
    this.isForecastOutdated ||= this.holdings.has(symbol);
    this.hasNewPositions ||= this.context.book.header.current !== null;
  }

  /** Brings a restored book into line with the settings. A new primary model arrives as its symbols' closes, sent anew. */
  adapt(): void {
    const { rules, book, documents } = this.context;
    const { header, standing } = book;
    if (header.model !== rules.model) {
      for (const { day } of recordedDays(book)) forgetDay(this.context, day);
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
      // A correction can insert a day before the one that was due.
      if (await this.takeInChanges()) continue;
      for (const symbol of symbolsOf(this.context.book)) this.passedSymbols.add(symbol);
      await closeBookDay(this.context, this.next.day);
      this.hasNewPositions = false;
      this.reset();
    }
  }

  /** At the end of a batch, so that many changes cost one valuation. */
  async catchUp(): Promise<void> {
    if (await this.takeInChanges()) await this.advance();
    if (this.hasNewPositions) await revalue(this.context);
    this.hasNewPositions = false;
  }

  /** Brings the record and the forecast into line with late closes and corrections. Returns whether there were any. */
  async takeInChanges(): Promise<boolean> {
    const { context, corrections, isForecastOutdated, hasNewPositions } = this;
    const { header } = context.book;
    if (corrections === undefined && !isForecastOutdated) return false;
    this.corrections = undefined;
    this.isForecastOutdated = false;
    const restatement = corrections && new Restatement(context, corrections);
    const isRestated = corrections !== undefined && corrections.current.size > 0;
    const overLimit = header.breaches.find(({ when, hasEnded }) => when === 'limit' && !hasEnded);

    restatement?.settlePastDays();
    if (isForecastOutdated) {
      if (isRestated) restatement?.announce();
      await forecastAgain(context);
    }
    this.reset();
    if (isForecastOutdated || corrections?.changesCurrent) this.hasNewPositions ||= header.current !== null;
    if (!isRestated || !restatement) return true;

    if (this.hasNewPositions) await revalue(context);
    this.hasNewPositions = false;
    if (overLimit) restatement.settleLimit(overLimit, hasNewPositions);
    restatement.settleOpenDay(this.profit.day, -this.profit.total);
    this.profit.recheckCrossings(corrections.receivedAtMs);
    return true;
  }

  private pendingCorrections(): Corrections {
    return (this.corrections ??= new Corrections(this.context.marketData));
  }

  private findNext(): void {
    const { context } = this;
    const day = nextDay(context);
    const awaited =
      day === Infinity ? [] : symbolsOf(context.book).filter((symbol) => isAwaited(context, symbol, day));
    this.next = { day, awaited: new Set(awaited) };
  }
}
