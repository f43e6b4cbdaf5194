import type { BookUpdate, RenameUpdate } from '../engine/book-updates/messages.js';
import { Pacer } from '../runtime/pacer.js';
import { BookRunner } from './book-runner.js';
import { overdueDay, symbolsOf } from './completion.js';
import type { BookRules } from './context.js';
import { Documents, fromDocuments } from './documents.js';
import type { BookEvent } from './events.js';
import type { BookBatch, BookInput, ClockMessage, PositionChange } from './inputs.js';
import { STANDING_MS } from './intraday.js';
import { itemOn, MarketData } from './market-data.js';
import { isSameAmount, positionKey, type Amount } from './positions.js';
import { renameInBook, Renames } from './renames.js';
import { newBook, type Book, type Crossing, type ReceivedClose } from './state.js';

export interface BookChanges {
  readonly engine: BookEngine;
  /** What must be stored. Undefined stands for a document that is gone. */
  readonly documents: ReadonlyMap<string, unknown>;
  readonly touched: ReadonlySet<BookRunner>;
}

/** The second stage: steps the books through the symbols' updates. It reads no clock and does no I/O. */
export class BookEngine {
  readonly runners = new Map<string, BookRunner>();
  private readonly documents = new Documents();
  private readonly marketData: MarketData;
  private readonly renames: Renames;
  private readonly pacer = new Pacer();
  /** By symbol. */
  private readonly holders = new Map<string, Set<BookRunner>>();
  private readonly unadapted: BookRunner[] = [];
  private readonly events: BookEvent[] = [];
  private touched = new Set<BookRunner>();

  constructor(
    readonly rules: BookRules,
    restored: ReadonlyMap<string, unknown> = new Map(),
  ) {
    const state = fromDocuments(restored);
    this.marketData = new MarketData(this.documents, state);
    this.renames = new Renames(this.documents, state.renamed);
    for (const book of state.books) this.run(Object.assign(book, this.renames.resolve(book.given)));
  }

  /** Steps through a batch, and takes its changes. */
  async process(batch: BookBatch): Promise<BookChanges & { readonly events: BookEvent[] }> {
    return { events: await this.step(batch), ...this.takeChanges() };
  }

  /** One batch at a time. If it fails, the state is half changed and the engine must be discarded. */
  async step({ positions = [], staying, inputs }: BookBatch): Promise<BookEvent[]> {
    const touched = this.changePositions(staying ? this.changesTo(positions, staying) : positions);
    for (const runner of this.unadapted.splice(0)) {
      runner.adapt();
      touched.add(runner);
    }
    for (const runner of touched) await runner.advance();
    const symbols = new Set<string>();
    for (const input of inputs) {
      const { message } = input;
      if (message.type === 'rejected') {
        this.events.push(message);
        continue;
      }
      if ('symbol' in message) symbols.add(message.symbol);
      for (const runner of this.dueToTakeInChanges(message)) await runner.takeInChanges();
      for (const runner of this.receive(input)) {
        touched.add(runner);
        if (message.type === 'deadline') await runner.advance(message.day);
        else if (runner.isComplete) await runner.advance();
      }
    }
    for (const runner of touched) await runner.catchUp();
    this.forgetPassed(touched, symbols);
    for (const runner of touched) this.touched.add(runner);
    return this.events.splice(0);
  }

  takeChanges(): BookChanges {
    const { touched } = this;
    this.touched = new Set();
    return { engine: this, documents: this.documents.take(), touched };
  }

  /** The changes that would leave no positions but these, and those that are to stay as they are. */
  changesTo(
    wanted: readonly PositionChange[],
    staying: readonly Omit<PositionChange, 'amount'>[] = [],
  ): PositionChange[] {
    const keys = new Set([...wanted, ...staying].map(positionKey));
    const unwanted = [...this.runners].flatMap(([book, { context }]) =>
      [...context.book.given.keys()]
        .map((symbol) => ({ book, symbol, amount: null }))
        .filter((held) => !keys.has(positionKey(held))),
    );
    return [...unwanted, ...wanted];
  }

  /**
   * What the clock has made due, for an input that has been read up to this time. After a start, the symbols get a whole
   * deadline to catch up in.
   */
  dueMessages(nowMs: number, startedMs: number): ClockMessage[] {
    return [...this.runners].flatMap(([book, { context }]): ClockMessage[] => {
      const receivedByMs = nowMs - STANDING_MS;
      const hasStood = context.book.header.crossings.some(({ receivedAtMs }) => receivedAtMs <= receivedByMs);
      const day = nowMs - startedMs >= this.rules.deadlineMs ? overdueDay(context, nowMs) : undefined;
      return [
        ...(hasStood ? [{ type: 'confirm', book, receivedByMs } as const] : []),
        ...(day === undefined ? [] : [{ type: 'deadline', book, day } as const]),
      ];
    });
  }

  private run(book: Book): BookRunner {
    const { rules, marketData, documents, pacer } = this;
    const runner = new BookRunner({
      rules,
      book,
      marketData,
      documents,
      pacer,
      emit: (event) => this.events.push(event),
    });
    this.runners.set(book.name, runner);
    this.unadapted.push(runner);
    for (const symbol of symbolsOf(book)) this.hold(runner, symbol);
    return runner;
  }

  private hold(runner: BookRunner, symbol: string): void {
    this.holders.set(symbol, (this.holders.get(symbol) ?? new Set<BookRunner>()).add(runner));
  }

  private changePositions(changes: readonly PositionChange[]): Set<BookRunner> {
    const changed = new Set<BookRunner>();
    for (const { book: name, symbol, amount: given } of changes) {
      // Feeds leave closed positions at zero, and such a one must not hold up the day or shorten the window.
      const amount = given !== null && Object.values(given)[0] === 0 ? null : given;
      const known = this.runners.get(name);
      if (isSameAmount(known?.context.book.given.get(symbol) ?? null, amount)) continue;
      const runner = known ?? this.run(newBook(name));
      const { book } = runner.context;
      if (amount === null) book.given.delete(symbol);
      else book.given.set(symbol, amount);
      this.documents.position(book, symbol);
      changed.add(runner);
    }
    for (const runner of changed) this.resolvePositions(runner);
    return changed;
  }

  /** A position that only takes its symbol's new name is no change. */
  private resolvePositions(runner: BookRunner, renamed?: RenameUpdate): void {
    const { book } = runner.context;
    const { positions: before, superseded } = book;
    Object.assign(book, this.renames.resolve(book.given));
    const amountBefore = (symbol: string): Amount | null =>
      before.get(symbol === renamed?.to ? renamed.symbol : symbol) ?? before.get(symbol) ?? null;
    runner.hasNewPositions ||=
      before.size !== book.positions.size ||
      book.superseded.length > superseded.length ||
      [...book.positions].some(([symbol, amount]) => !isSameAmount(amountBefore(symbol), amount));
    for (const symbol of symbolsOf(book)) this.hold(runner, symbol);
    runner.reset();
  }

  private pastHolders(symbol: string): BookRunner[] {
    return [...this.runners.values()].filter((runner) => runner.hasHeld(symbol));
  }

  /** Corrections wait for the end of the batch, unless a name is about to change or a crossing to become a breach. */
  private dueToTakeInChanges(message: BookUpdate | ClockMessage): BookRunner[] {
    if (message.type === 'rename') return this.pastHolders(message.symbol);
    const hasCrossing =
      (isDue: (crossing: Crossing) => boolean) =>
      (runner: BookRunner | undefined): runner is BookRunner =>
        runner?.context.book.header.crossings.some(isDue) ?? false;
    if (message.type === 'confirm') return [this.runners.get(message.book)].filter(hasCrossing(() => true));
    if (message.type !== 'mark' && message.type !== 'close') return [];
    return [...(this.holders.get(message.symbol) ?? [])].filter(hasCrossing(({ live }) => !live));
  }

  /** An old name is free for another symbol once no book has a position under it. */
  private freeName(symbol: string): void {
    if (!this.renames.has(symbol)) return;
    if (![...this.runners.values()].some(({ context }) => context.book.given.has(symbol)))
      this.renames.end(symbol);
  }

  private rename(update: RenameUpdate): BookRunner[] {
    const { symbol, to } = update;
    const runners = [...new Set([...this.pastHolders(symbol), ...(this.holders.get(to) ?? [])])];
    this.marketData.rename(symbol, to);
    this.renames.add(symbol, to);
    this.freeName(to);
    for (const runner of runners) {
      renameInBook(runner.context, symbol, to);
      this.resolvePositions(runner, update);
      runner.symbolChanged(to);
      // These may have come before the rename did.
      for (const close of this.marketData.of(to).close) runner.closedLate(close);
    }
    return runners;
  }

  private close(close: ReceivedClose, holders: Iterable<BookRunner>): BookRunner[] {
    const { symbol, day } = close;
    const held = itemOn(this.marketData.of(symbol).close, day);
    for (const { profit } of holders) profit.beforeReplayed(day, Infinity);
    this.freeName(symbol);
    // A close that is sent again comes as history, which must not silence a day that the book has yet to score.
    this.marketData.add(held && !held.history ? { ...close, history: undefined } : close);
    for (const runner of holders) runner.closed(close);
    const passed = [...this.runners.values()].filter(
      (runner) => !held && day <= (runner.context.book.header.asOf ?? -Infinity) && runner.hasHeld(symbol),
    );
    for (const runner of passed) runner.closedLate(close);
    return [...new Set([...holders, ...passed])];
  }

  /** Returns the books that it concerns. */
  private receive({ message, receivedAtMs }: BookInput): Iterable<BookRunner> {
    if (message.type === 'rejected') return [];
    if (message.type === 'deadline' || message.type === 'confirm') {
      const runner = this.runners.get(message.book);
      if (message.type === 'confirm')
        runner?.profit.settle((crossing) => crossing.receivedAtMs <= message.receivedByMs);
      return runner ? [runner] : [];
    }
    const { marketData } = this;
    const { symbol } = message;
    const holders = this.holders.get(symbol) ?? [];
    if ((message.type === 'close' || message.type === 'residuals') && marketData.revive(symbol))
      for (const runner of holders) runner.symbolChanged(symbol);
    switch (message.type) {
      case 'residuals':
        marketData.add(message);
        return holders;
      case 'mark':
        for (const { profit } of holders) profit.beforeReplayed(message.day, message.timeMs);
        marketData.add({ ...message, receivedAtMs });
        for (const runner of holders) runner.marked(message, receivedAtMs);
        return holders;
      case 'close':
        return this.close({ ...message, receivedAtMs }, holders);
      case 'restated': {
        const changedFrom = marketData.restate(message, receivedAtMs);
        const runners = this.pastHolders(symbol);
        for (const runner of runners) runner.restated(message, changedFrom, receivedAtMs);
        return runners;
      }
      case 'rename':
        return this.rename(message);
      case 'remove':
        marketData.remove(symbol);
        for (const runner of holders) runner.symbolChanged(symbol);
        return holders;
    }
  }

  private forgetPassed(touched: ReadonlySet<BookRunner>, symbols: Set<string>): void {
    for (const runner of touched) for (const symbol of runner.takePassedSymbols()) symbols.add(symbol);
    for (const symbol of symbols) {
      const holders = [...(this.holders.get(symbol) ?? [])].filter((runner) => runner.needs(symbol));
      if (holders.length === 0) this.holders.delete(symbol);
      else this.holders.set(symbol, new Set(holders));
      if (holders.length === 0 && this.marketData.isRemoved(symbol)) this.marketData.drop(symbol);
      this.marketData.forgetBefore(symbol, Math.min(...holders.map(({ neededFrom }) => neededFrom)));
    }
  }
}
