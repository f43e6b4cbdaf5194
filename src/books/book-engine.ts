import { Pacer } from '../runtime/pacer.js';
import { BookRunner } from './book-runner.js';
import { overdueDay, symbolsOf } from './completion.js';
import type { BookRules } from './context.js';
import { Documents, fromDocuments } from './documents.js';
import type { BookEvent } from './events.js';
import type { BookBatch, BookInput, ClockMessage, PositionChange } from './inputs.js';
import { STANDING_MS } from './intraday.js';
import { MarketData } from './market-data.js';
import { positionKey } from './positions.js';
import { newBook, type Book } from './state.js';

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
    const { books, updates } = fromDocuments(restored);
    this.marketData = new MarketData(this.documents, updates);
    for (const book of books) this.run(book);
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
      [...context.book.positions.keys()]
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
      if (JSON.stringify(known?.context.book.positions.get(symbol) ?? null) === JSON.stringify(amount))
        continue;
      const runner = known ?? this.run(newBook(name));
      const { book } = runner.context;
      if (amount === null) book.positions.delete(symbol);
      else book.positions.set(symbol, amount);
      this.documents.position(book, symbol);
      this.hold(runner, symbol);
      changed.add(runner);
    }
    for (const runner of changed) {
      runner.hasNewPositions = true;
      runner.reset();
    }
    return changed;
  }

  /** Returns the books that it concerns. */
  private receive({ message, receivedAtMs }: BookInput): Iterable<BookRunner> {
    if (message.type === 'rejected' || message.type === 'rename' || message.type === 'remove') return [];
    if (message.type === 'deadline' || message.type === 'confirm') {
      const runner = this.runners.get(message.book);
      if (message.type === 'confirm')
        runner?.profit.settle((crossing) => crossing.receivedAtMs <= message.receivedByMs);
      return runner ? [runner] : [];
    }
    const holders = this.holders.get(message.symbol) ?? [];
    if (message.type === 'residuals') this.marketData.add(message);
    else if (message.type === 'mark') {
      for (const { profit } of holders) profit.beforeReplayed(message.day, message.timeMs);
      this.marketData.add(message);
      for (const runner of holders) runner.marked(message, receivedAtMs);
    } else {
      const close = { ...message, receivedAtMs };
      for (const { profit } of holders) profit.beforeReplayed(close.day, Infinity);
      this.marketData.add(close);
      for (const runner of holders) runner.closed(close);
    }
    return holders;
  }

  private forgetPassed(touched: ReadonlySet<BookRunner>, symbols: Set<string>): void {
    for (const runner of touched) for (const symbol of runner.takePassedSymbols()) symbols.add(symbol);
    for (const symbol of symbols) {
      const holders = [...(this.holders.get(symbol) ?? [])].filter((runner) => runner.needs(symbol));
      if (holders.length === 0) this.holders.delete(symbol);
      else this.holders.set(symbol, new Set(holders));
      this.marketData.forgetBefore(symbol, Math.min(...holders.map(({ neededFrom }) => neededFrom)));
    }
  }
}
