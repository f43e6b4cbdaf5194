import type { FitResult } from '../fitting/fit-model.js';
import type { Market } from '../market/market.js';
import type { Envelope, Message, Refusal } from '../market/messages.js';
import { formatTime, type Day } from '../market/time.js';
import { adaptToRules } from './state/adapt.js';
import { overdueDay } from './close/closing.js';
import {
  rejectedEvent,
  type Context,
  type Counts,
  type FitRequest,
  type Rules,
  type Step,
} from './context.js';
import { lastRow } from './state/days.js';
import type { EngineEvent } from './events.js';
import { FastLanes } from './ticks/fast-lanes.js';
import { FitLedger, type Fitter } from './forecast/fit-ledger.js';
import { warmForecasts } from './forecast/forecasting.js';
import { expectFits } from './forecast/refit.js';
import type { BookUpdate } from './book-updates/messages.js';
import { newSymbolState, type SymbolState } from './state/state.js';
import { step } from './step.js';
import { Pacer } from '../runtime/pacer.js';

export interface BatchResult {
  /** In the order of the inputs that gave rise to them, however long their fits took. */
  readonly events: readonly EngineEvent[];
  /** For the books, in the same order. */
  readonly updates: readonly BookUpdate[];
  readonly touched: ReadonlySet<SymbolState>;
  readonly counts: Counts;
}

export interface Tracked {
  readonly state: SymbolState;
  readonly market: Market;
}

/** Takes events, in order, ahead of the result, which then leaves them out. */
export type EventTaker = (events: readonly EngineEvent[]) => void;

type Output = Pick<Context, 'events' | 'updates'>;

/** A symbol's inputs that wait behind a fit, each with the place kept for its output. */
type Backlog = { envelope: Envelope; message: Message; output: Output }[];

type Progress = IteratorResult<readonly FitRequest[], void>;

/** Some ten milliseconds' work. */
const WARMED_AT_A_TIME = 10;

function noOutput(): Output {
  return { events: [], updates: [] };
}

function noCounts(): Counts {
  return { acceptedTicks: 0, outOfHoursTicks: 0, repeats: 0 };
}

/** Steps a set of symbols through batches of input. While one waits for a fit, the others go on. */
export class Engine {
  readonly symbols = new Map<string, Tracked>();
  readonly lanes: FastLanes;
  private readonly ledger: FitLedger;
  private readonly pacer = new Pacer();

  private readonly cold: SymbolState[] = [];
  /** Those that have closed a day, and whose next close's fits are still to be started. */
  private readonly closed = new Set<SymbolState>();
  private readonly expectClose = (state: SymbolState): void => void this.closed.add(state);
  private readonly reserved: Output[] = [];
  private output = noOutput();
  private touched = new Set<SymbolState>();
  private counts = noCounts();

  constructor(
    readonly rules: Rules,
    fitter: Fitter,
    restored: Iterable<SymbolState> = [],
  ) {
    this.ledger = new FitLedger(fitter);
    this.lanes = new FastLanes(rules);
    for (const state of restored) {
      this.cold.push(state);
      this.closed.add(this.track(state).state);
    }
    this.startFits();
  }

  /** One batch at a time. If it fails, the state is half changed and the engine must be discarded. */
  async process(batch: readonly Envelope[]): Promise<BatchResult> {
    await this.absorb(batch);
    this.startFits();
    return this.result();
  }

  /** The first half of `process`. Until `result` is called, the prices of the open days may lag. */
  async absorb(batch: readonly Envelope[], takeEvents?: EventTaker): Promise<void> {
    const backlogs = new Map<Tracked, Backlog>();
    const waits: (() => Promise<void>)[] = [];
    for (
      let next = this.takeOrdinary(batch, 0);
      next < batch.length;
      next = this.takeOrdinary(batch, next + 1)
    ) {
      // Events behind those of an input that waits must wait too.
      if (waits.length === 0 && this.output.events.length > 0) takeEvents?.(this.output.events.splice(0));
      const envelope = batch[next];
      const message = this.admit(envelope);
      if (message.type === 'refusal') {
        this.output.events.push(rejectedEvent(envelope, message));
        continue;
      }
      let tracked = this.symbols.get(message.symbol);
      if (tracked === undefined && message.type === 'close') continue;
      tracked ??= this.track(newSymbolState(message.symbol));
      this.touched.add(tracked.state);

      const backlog = backlogs.get(tracked);
      if (backlog !== undefined) {
        backlog.push({ envelope, message, output: this.reserve() });
        continue;
      }
      this.lanes.shut(message.symbol, this.counts);
      const context = this.contextFor(tracked, this.output);
      const rest = step(context, envelope, message);
      if (rest === undefined) {
        this.lanes.open(context);
        continue;
      }
      const paused = await this.advance(message, rest);
      if (!paused.done) {
        const newBacklog: Backlog = [];
        backlogs.set(tracked, newBacklog);
        this.reserve();
        waits.push(() => this.finish(message, rest, paused).then(() => this.workOff(tracked, newBacklog)));
      }
    }
    // Only now are the backlogs complete.
    await Promise.all(waits.map((wait) => wait()));
    if (takeEvents) for (const { events } of [...this.reserved, this.output]) takeEvents(events.splice(0));
  }

  /** Between two batches: starts the fits that the next close will need, for up to so many symbols. It changes no result. */
  startFits(mostSymbols = Infinity): void {
    for (const state of this.closed) {
      if (mostSymbols-- === 0) return;
      this.closed.delete(state);
      const tracked = this.symbols.get(state.symbol);
      if (tracked) expectFits(this.contextFor(tracked, noOutput()), lastRow(state) + 1);
    }
  }

  /** How many events and shares the next result will have. */
  get outputCount(): number {
    return [...this.reserved, this.output].reduce(
      (sum, { events, updates }) => sum + events.length + updates.length,
      0,
    );
  }

  /** Of all that has been absorbed since the last one. */
  result(): BatchResult {
    const { touched, counts } = this;
    this.lanes.flush(touched, counts);
    this.reserve();
    const pieces = this.reserved.splice(0);
    this.touched = new Set();
    this.counts = noCounts();
    return {
      events: pieces.flatMap(({ events }) => events),
      updates: pieces.flatMap(({ updates }) => updates),
      touched,
      counts,
    };
  }

  /** The days that a live feed has left open although this time is past their close. */
  overdueDays(nowMs: number): { symbol: string; day: Day }[] {
    const overdue: { symbol: string; day: Day }[] = [];
    for (const { state, market } of this.symbols.values()) {
      const day = overdueDay({ rules: this.rules, state, market }, nowMs);
      if (day !== undefined) overdue.push({ symbol: state.symbol, day });
    }
    return overdue;
  }

  /** Between two batches: does a little of what the first close after a restore would have to. It changes no result. */
  warmUp(): void {
    for (const state of this.cold.splice(-WARMED_AT_A_TIME)) warmForecasts(this.rules, state);
  }

  discard(): void {
    this.ledger.cancelAll();
  }

  /** Returns the index of the next input that needs the step. */
  private takeOrdinary(batch: readonly Envelope[], from: number): number {
    for (let index = from; index < batch.length; index++) {
      const envelope = batch[index];
      if (envelope.message.type !== 'tick' || !this.lanes.take(envelope.message, envelope)) return index;
    }
    return batch.length;
  }

  /** Leaves the current piece of the output to an input that is not done yet. */
  private reserve(): Output {
    const { output } = this;
    this.reserved.push(output);
    this.output = noOutput();
    return output;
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

  private contextFor({ state, market }: Tracked, { events, updates }: Output): Context {
    return {
      rules: this.rules,
      state,
      market,
      counts: this.counts,
      events,
      updates,
      expectFit: this.ledger.expect,
      expectClose: this.expectClose,
    };
  }

  /** Runs a step up to its next pause, once there is room in the event loop's turn. */
  private async advance(
    { type }: Message,
    rest: Step,
    results: readonly FitResult[] = [],
  ): Promise<Progress> {
    await this.pacer.take(type === 'history' || this.rules.horizon > 1);
    return rest.next(results);
  }

  private async finish(message: Message, rest: Step, progress: Progress): Promise<void> {
    while (!progress.done) {
      const results = await Promise.all(progress.value.map((request) => this.ledger.take(request)));
      progress = await this.advance(message, rest, results);
    }
  }

  private async workOff(tracked: Tracked, backlog: Backlog): Promise<void> {
    for (const { envelope, message, output } of backlog) {
      const rest = step(this.contextFor(tracked, output), envelope, message);
      if (rest !== undefined) await this.finish(message, rest, await this.advance(message, rest));
    }
  }
}
