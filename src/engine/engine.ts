import type { Market } from '../market/market.js';
import type { Envelope, Message, Refusal } from '../market/messages.js';
import { formatTime, type Day } from '../market/time.js';
import { adaptToRules } from './adapt.js';
import { overdueDay } from './closing.js';
import {
  rejectedEvent,
  type Context,
  type Counts,
  type FitRequest,
  type Rules,
  type Step,
} from './context.js';
import { lastRow } from './days.js';
import type { EngineEvent } from './events.js';
import { FitLedger, type Fitter } from './fit-ledger.js';
import { expectFits } from './refit.js';
import type { Share } from './shares.js';
import { newSymbolState, type SymbolState } from './state.js';
import { step } from './step.js';
import { Turns } from './turns.js';

export interface BatchResult {
  /** In the order of the inputs that gave rise to them, however long their fits took. */
  readonly events: readonly EngineEvent[];
  /** For the books, in the same order. */
  readonly shares: readonly Share[];
  readonly touched: ReadonlySet<SymbolState>;
  readonly counts: Counts;
}

export interface Tracked {
  readonly state: SymbolState;
  readonly market: Market;
}

type Output = Pick<Context, 'events' | 'shares'>;

/** A symbol's inputs that wait behind a fit, each with the place kept for its output. */
type Backlog = { envelope: Envelope; message: Message; output: Output }[];

function noOutput(): Output {
  return { events: [], shares: [] };
}

function noCounts(): Counts {
  return { acceptedTicks: 0, outOfHoursTicks: 0, repeats: 0 };
}

/** Steps a set of symbols through batches of input. While one waits for a fit, the others go on. */
export class Engine {
  readonly symbols = new Map<string, Tracked>();
  private readonly ledger: FitLedger;
  private readonly turns = new Turns();

  constructor(
    readonly rules: Rules,
    fitter: Fitter,
    restored: Iterable<SymbolState> = [],
  ) {
    this.ledger = new FitLedger(fitter);
    for (const state of restored) {
      expectFits(this.contextFor(this.track(state), noOutput(), noCounts()), lastRow(state) + 1);
    }
  }

  /** One batch at a time. If it fails, the state is half changed and the engine must be discarded. */
  async process(batch: readonly Envelope[]): Promise<BatchResult> {
    const counts = noCounts();
    const touched = new Set<SymbolState>();
    const backlogs = new Map<Tracked, Backlog>();
    const waits: (() => Promise<void>)[] = [];
    let output = noOutput();
    const pieces = [output];
    /** Leaves the current piece to an input that is not done yet. */
    const reserve = (): Output => {
      const reserved = output;
      pieces.push((output = noOutput()));
      return reserved;
    };

    for (const envelope of batch) {
      const message = this.admit(envelope);
      if (message.type === 'refusal') {
        output.events.push(rejectedEvent(envelope, message));
        continue;
      }
      let tracked = this.symbols.get(message.symbol);
      if (tracked === undefined && message.type === 'close') continue;
      tracked ??= this.track(newSymbolState(message.symbol));
      touched.add(tracked.state);

      const backlog = backlogs.get(tracked);
      if (backlog !== undefined) {
        backlog.push({ envelope, message, output: reserve() });
        continue;
      }
      const rest = step(this.contextFor(tracked, output, counts), envelope, message);
      if (rest === undefined) continue;
      await this.turnFor(message);
      const paused = rest.next();
      if (!paused.done) {
        const newBacklog: Backlog = [];
        backlogs.set(tracked, newBacklog);
        reserve();
        waits.push(() =>
          this.resume(message, rest, paused.value).then(() => this.workOff(tracked, newBacklog, counts)),
        );
      }
    }
    // Only now are the backlogs complete.
    await Promise.all(waits.map((wait) => wait()));
    return {
      events: pieces.flatMap(({ events }) => events),
      shares: pieces.flatMap(({ shares }) => shares),
      touched,
      counts,
    };
  }

  /** The days that a live feed has left open although this time is past their close. */
  overdueDays(nowMs: number): { symbol: string; day: Day }[] {
    return [...this.symbols.values()].flatMap((tracked) => {
      const day = overdueDay({ rules: this.rules, ...tracked }, nowMs);
      return day === undefined ? [] : [{ symbol: tracked.state.symbol, day }];
    });
  }

  discard(): void {
    this.ledger.cancelAll();
  }

  /** The checks that come before a symbol gets any state. */
  private admit({ message, receivedAtMs }: Envelope): Message | Refusal {
    const { futureToleranceMs, maxSymbols } = this.rules;
    if (message.type === 'refusal' || message.type === 'close') return message;
    const { symbol } = message;
    if (message.type === 'tick' && message.timeMs > receivedAtMs + futureToleranceMs) {
      const detail = `time ${formatTime(message.timeMs)} is over ${futureToleranceMs / 1000} s after it was received`;
      return { type: 'refusal', reason: 'future', detail, symbol };
    }
    if (this.symbols.size >= maxSymbols && !this.symbols.has(symbol)) {
      return {
        type: 'refusal',
        reason: 'too-many-symbols',
        detail: `maxSymbols (${maxSymbols}) are already tracked`,
        symbol,
      };
    }
    return message;
  }

  private track(state: SymbolState): Tracked {
    adaptToRules(state, this.rules);
    const tracked = { state, market: this.rules.marketOf(state.symbol) };
    this.symbols.set(state.symbol, tracked);
    return tracked;
  }

  private contextFor({ state, market }: Tracked, { events, shares }: Output, counts: Counts): Context {
    return { rules: this.rules, state, market, counts, events, shares, expectFit: this.ledger.expect };
  }

  private turnFor({ type }: Message): Promise<void> {
    return this.turns.take(type === 'history' || this.rules.horizon > 1);
  }

  private async resume(message: Message, rest: Step, requests: readonly FitRequest[]): Promise<void> {
    for (;;) {
      const results = await Promise.all(requests.map((request) => this.ledger.take(request)));
      await this.turnFor(message);
      const next = rest.next(results);
      if (next.done) return;
      requests = next.value;
    }
  }

  private async workOff(tracked: Tracked, backlog: Backlog, counts: Counts): Promise<void> {
    for (const { envelope, message, output } of backlog) {
      const rest = step(this.contextFor(tracked, output, counts), envelope, message);
      if (rest === undefined) continue;
      await this.turnFor(message);
      const paused = rest.next();
      if (!paused.done) await this.resume(message, rest, paused.value);
    }
  }
}
