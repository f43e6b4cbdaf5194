import type { FitResult } from '../fitting/fit-model.js';
import type { Market } from '../market/market.js';
import type { Envelope, Message, Refusal, SymbolMessage } from '../market/messages.js';
import { formatTime, type Day } from '../market/time.js';
import { Pacer } from '../runtime/pacer.js';
import { overdueDays } from './close/clock.js';
import {
  rejectedEvent,
  type Context,
  type Counts,
  type FitRequest,
  type Output,
  type Rules,
  type Step,
} from './context.js';
import { FitLedger, type Fitter } from './forecast/fit-ledger.js';
import { warmForecasts } from './forecast/forecasting.js';
import { dueFits, expectFits, hasOutdatedFits } from './forecast/refit.js';
import { Names, type NameChanges, type NameOptions, type Roster } from './names/names.js';
import { adaptToRules } from './state/adapt.js';
import { lastClosedDay, lastRow } from './state/days.js';
import { newSymbolState, type SymbolState } from './state/state.js';
import { step } from './step.js';
import { FastLanes } from './ticks/fast-lanes.js';

/** What has changed since they were last taken. */
export interface SymbolChanges {
  readonly engine: Engine;
  readonly touched: ReadonlySet<SymbolState>;
  readonly counts: Counts;
  readonly names: NameChanges;
}

export interface Tracked {
  readonly state: SymbolState;
  readonly market: Market;
}

/** An input, with the place kept for its output. */
interface Job {
  readonly envelope: Envelope;
  readonly message: SymbolMessage;
  readonly output: Output;
}

type Progress = IteratorResult<readonly FitRequest[], void>;

/** Some ten milliseconds' work. */
const WARMED_AT_A_TIME = 10;

function noOutput(): Output {
  return { events: [], updates: [] };
}

function hasAny({ events, updates }: Output): boolean {
  return events.length + updates.length > 0;
}

function noCounts(): Counts {
  return { acceptedTicks: 0, outOfHoursTicks: 0, ineligibleTicks: 0, fillerBars: 0, repeats: 0 };
}

/** Steps a set of symbols through batches of input. While one waits for a fit, the others go on. */
export class Engine {
  readonly symbols = new Map<string, Tracked>();
  readonly lanes: FastLanes;
  readonly names: Names;
  private readonly ledger: FitLedger;
  private readonly pacer = new Pacer();

  private readonly cold: SymbolState[] = [];
  /** Those that have closed a day, and whose next close's fits are still to be started. */
  private readonly closed = new Set<SymbolState>();
  private readonly expectClose = (state: SymbolState): void => void this.closed.add(state);
  private touched = new Set<SymbolState>();
  private counts = noCounts();

  constructor(
    readonly rules: Rules,
    fitter: Fitter,
    restored: Iterable<SymbolState> = [],
    names: NameOptions = {},
  ) {
    this.ledger = new FitLedger(fitter);
    this.lanes = new FastLanes(rules);
    this.names = new Names(this.roster(), names);
    for (const state of restored) {
      this.cold.push(state);
      this.closed.add(this.track(state).state);
    }
    this.startFits();
  }

  /** Steps through a batch, starts the next fits, and returns all its output and changes. */
  async process(batch: readonly Envelope[]): Promise<Output & SymbolChanges> {
    const pieces: Output[] = [];
    for await (const output of this.step(batch)) pieces.push(output);
    this.startFits();
    const [events, updates] = [pieces.flatMap((each) => each.events), pieces.flatMap((each) => each.updates)];
    const handovers = pieces.flatMap((each) => each.handovers ?? []);
    return { events, updates, handovers, ...this.takeChanges() };
  }

  /**
   * Gives each input's output in the order of the inputs, however long their fits take. One batch at a time: if it
   * fails, the state is half changed and the engine must be discarded.
   */
  async *step(batch: readonly Envelope[]): AsyncGenerator<Output> {
    /** For each symbol that waits for a fit, its later inputs. */
    const backlogs = new Map<Tracked, Job[]>();
    const waits: (() => Promise<void>)[] = [];
    const held: Output[] = [];
    const finishWaits = async (): Promise<Output[]> => {
      await Promise.all(waits.splice(0).map((wait) => wait()));
      backlogs.clear();
      return held.splice(0).filter(hasAny);
    };
    for (
      let next = this.takeOrdinary(batch, 0);
      next < batch.length;
      next = this.takeOrdinary(batch, next + 1)
    ) {
      const envelope = batch[next];
      const output = noOutput();
      if (this.names.concern(envelope)) {
        // It reaches two symbols, and each must be done with all that came before it.
        yield* await finishWaits();
        await this.names.receive(envelope, output);
        yield output;
        continue;
      }
      const message = this.admit(envelope);
      if (message.type === 'refusal') output.events.push(rejectedEvent(envelope, message));
      else if (message.type !== 'close' || this.symbols.has(message.symbol)) {
        const tracked = this.symbols.get(message.symbol) ?? this.track(newSymbolState(message.symbol));
        const job = { envelope, message, output };
        backlogs.get(tracked)?.push(job);
        const rest = backlogs.has(tracked) ? undefined : this.begin(tracked, job);
        const paused = rest && (await this.advance(message, rest));
        if (rest && paused?.done === false) {
          const backlog: Job[] = [];
          backlogs.set(tracked, backlog);
          waits.push(() => this.finish(message, rest, paused).then(() => this.workOff(tracked, backlog)));
        }
      }
      // Output behind that of an input that waits must wait too.
      if (waits.length > 0) held.push(output);
      else if (hasAny(output)) yield output;
    }
    // Only now are the backlogs complete.
    yield* await finishWaits();
  }

  /** Until this is called, the prices of the open days may lag. */
  takeChanges(): SymbolChanges {
    const { touched, counts } = this;
    this.lanes.flush(touched, counts);
    [this.touched, this.counts] = [new Set(), noCounts()];
    return { engine: this, touched, counts, names: this.names.takeChanges() };
  }

  /** Between two batches: starts the fits that the next close will need, for up to so many symbols. It changes no result. */
  startFits(mostSymbols = Infinity): void {
    for (const state of this.closed) {
      if (mostSymbols-- === 0) return;
      this.closed.delete(state);
      const tracked = this.symbols.get(state.symbol);
      if (tracked === undefined) continue;
      const context = this.contextFor(tracked, noOutput());
      if (hasOutdatedFits(state)) expectFits(context, lastRow(state));
      expectFits(context, lastRow(state) + 1);
    }
  }

  /** For each symbol, the day of the `close` message that the clock calls for. One of a closed day ends a restatement. */
  overdueDays(nowMs: number, feedTimeMs?: number): { symbol: string; day: Day }[] {
    const scopes = Array.from(this.symbols.values(), ({ state, market }) => ({
      rules: this.rules,
      state,
      market,
    }));
    const overdue = overdueDays(scopes, nowMs, feedTimeMs);
    for (const scope of scopes) {
      const { state } = scope;
      if (overdue.has(state.symbol) || !hasOutdatedFits(state)) continue;
      if (dueFits(scope, lastRow(state)).every((due) => this.ledger.isDone(due)))
        overdue.set(state.symbol, lastClosedDay(state));
    }
    return Array.from(overdue, ([symbol, day]) => ({ symbol, day }));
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

  /** The checks that come before a symbol gets any state. */
  private admit({ message, receivedAtMs }: Envelope): SymbolMessage | Refusal {
    const { futureToleranceMs, maxSymbols } = this.rules;
    if (message.type === 'rename' || message.type === 'remove')
      throw new Error(`a ${message.type} has no step`);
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

  private roster(): Roster {
    return {
      rules: this.rules,
      symbols: this.symbols,
      add: async (state, output, first) => {
        const rest = first(this.contextFor(this.track(state), output));
        this.touched.add(state);
        await this.finish({ type: 'rename' }, rest, await this.advance({ type: 'rename' }, rest));
      },
      drop: (state) => {
        this.lanes.flush(this.touched, this.counts);
        this.lanes.remove(state.symbol);
        this.ledger.forget(state.symbol);
        this.symbols.delete(state.symbol);
        this.touched.delete(state);
        this.closed.delete(state);
      },
      apply: async (envelope, output) => {
        const message = this.admit(envelope);
        if (message.type === 'refusal') return void output.events.push(rejectedEvent(envelope, message));
        const tracked = this.symbols.get(message.symbol);
        if (tracked) await this.workOff(tracked, [{ envelope, message, output }]);
      },
      countRepeat: () => void this.counts.repeats++,
    };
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
      forgetFits: this.ledger.forget,
      expectClose: this.expectClose,
    };
  }

  /** Returns what is left to run, if the input is not done at once. */
  private begin(tracked: Tracked, { envelope, message, output }: Job): Step | undefined {
    this.touched.add(tracked.state);
    this.lanes.shut(message.symbol, this.counts);
    const context = this.contextFor(tracked, output);
    const rest = step(context, envelope, message);
    if (rest === undefined) this.lanes.open(context);
    return rest;
  }

  /** Runs a step up to its next pause, once there is room in the event loop's turn. */
  private async advance(
    { type }: Pick<Message, 'type'>,
    rest: Step,
    results: readonly FitResult[] = [],
  ): Promise<Progress> {
    await this.pacer.take(type === 'history' || this.rules.horizon > 1);
    return rest.next(results);
  }

  private async finish(message: Pick<Message, 'type'>, rest: Step, progress: Progress): Promise<void> {
    while (!progress.done) {
      const results = await Promise.all(progress.value.map((request) => this.ledger.take(request)));
      progress = await this.advance(message, rest, results);
    }
  }

  private async workOff(tracked: Tracked, backlog: readonly Job[]): Promise<void> {
    for (const job of backlog) {
      const rest = this.begin(tracked, job);
      if (rest) await this.finish(job.message, rest, await this.advance(job.message, rest));
    }
  }
}
