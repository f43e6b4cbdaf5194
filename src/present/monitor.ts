import type { Engine, SymbolChanges } from '../engine/engine.js';
import type { EngineEvent } from '../engine/events.js';
import type { Placement } from '../engine/names/handover.js';
import type { Log } from '../runtime/log.js';
import { Pacer } from '../runtime/pacer.js';
import { alertLimitsOf, type AlertLimits } from '../settings/alert-limits.js';
import type { Settings } from '../settings/definitions.js';
import type { FitPool } from '../workers/fit-pool.js';
import { BookMonitor } from './book-monitor.js';
import { CommittedSymbol } from './figures/committed-symbol.js';
import type { SymbolSnapshot } from './figures/symbol-snapshot.js';
import { ALERT_LIMIT_FAMILY, alertFamilies } from './metrics/alert-metrics.js';
import { BreachBoard, breachFamily } from './metrics/breach-board.js';
import { CALENDAR_END_FAMILY, calendarEnds } from './metrics/calendar-end.js';
import { EngineMetrics } from './metrics/engine-metrics.js';
import { exposition } from './metrics/exposition.js';
import { SILENCE_FAMILY, silences } from './metrics/feed-silence.js';
import { SeriesBudget } from './metrics/series-budget.js';
import { symbolFamilies } from './metrics/symbol-metrics.js';
import { Warnings } from './warnings.js';

/** Each says what is wrong, or nothing if all is well. */
export interface Health {
  notReady(): string | undefined;
  unhealthy(): string | undefined;
}

export const HEALTHY: Health = { notReady: () => undefined, unhealthy: () => undefined };

interface Shown {
  readonly symbols: Map<string, CommittedSymbol>;
  readonly placement: Placement | undefined;
  misplaced: number;
}

/** Whether `committed` makes anything of such an event. A driver may leave out the others. */
export function isMonitored({ type }: EngineEvent): boolean {
  return type !== 'forecast' && type !== 'outcome';
}

/** What the process shows of itself. It learns of a batch only once that is committed. */
export class Monitor {
  readonly metrics: EngineMetrics;
  readonly warnings: Warnings;
  readonly books: BookMonitor;
  health: Health = { notReady: () => 'starting', unhealthy: () => undefined };
  private readonly pacer = new Pacer();
  private readonly budget: SeriesBudget;
  private readonly alertLimits: AlertLimits;
  private readonly breaches: BreachBoard;
  private readonly engines = new Map<Engine, Shown>();

  constructor(
    readonly settings: Settings,
    private readonly pool: FitPool,
    log: Log,
  ) {
    this.budget = new SeriesBudget(settings);
    this.alertLimits = alertLimitsOf(settings);
    this.breaches = new BreachBoard(this.alertLimits);
    this.metrics = new EngineMetrics(settings.models);
    this.warnings = new Warnings(log);
    this.books = new BookMonitor(this.alertLimits.level, this.metrics, this.warnings);
  }

  get isSimulated(): boolean {
    return this.settings.simulated;
  }

  get contentType(): string {
    return this.metrics.registry.contentType;
  }

  /** The engine must stay idle until this, or `committed`, has resolved. */
  async show(engine: Engine, placement?: Placement): Promise<void> {
    this.engines.set(engine, { symbols: new Map(), placement, misplaced: 0 });
    for (const symbol of engine.symbols.keys()) await this.add(engine, symbol);
  }

  async committed(
    { engine, touched, counts, names }: SymbolChanges,
    events: readonly EngineEvent[],
  ): Promise<void> {
    const nowMs = Date.now();
    const symbols = this.engines.get(engine)?.symbols;
    for (const symbol of names.dropped) this.remove(engine, symbol);
    this.breaches.forget(names.dropped);
    for (const state of touched) {
      const known = symbols?.get(state.symbol);
      if (known === undefined) await this.add(engine, state.symbol, nowMs);
      else if (known.isDailyOutdated(state)) await this.pacer.take();
      known?.update(state, nowMs);
      if (known) this.warnings.reviewProgress(known.snapshot);
    }
    const isGone = ({ symbol = '' }: EngineEvent): boolean =>
      names.dropped.has(symbol) && !engine.symbols.has(symbol);
    this.breaches.note(
      events.filter((event) => !isGone(event)),
      nowMs,
    );
    this.metrics.count(counts, events);
    this.warnings.review(events);
    this.warnings.reviewCalendars(events, engine.rules);
  }

  drop(engine: Engine): void {
    this.engines.delete(engine);
  }

  /** By symbol. One that is on two partitions appears twice. */
  snapshots(): SymbolSnapshot[] {
    const all = [...this.engines.values()].flatMap(({ symbols }) =>
      Array.from(symbols.values(), ({ snapshot }) => snapshot),
    );
    return all.sort((a, b) => (a.symbol < b.symbol ? -1 : Number(a.symbol > b.symbol)));
  }

  /** The metrics as of one moment, in pieces between which ticks go on. */
  async *scrape(): AsyncGenerator<string> {
    const nowMs = Date.now();
    const snapshots = this.snapshots();
    const duplicated = new Set(
      snapshots.filter(({ symbol }, i) => symbol === snapshots[i - 1]?.symbol).map(({ symbol }) => symbol),
    );
    // Each copy of such a symbol has seen only some of its ticks, so neither's figures are shown.
    const sound = snapshots.filter(({ symbol }) => !duplicated.has(symbol));
    const breaches = this.breaches.shown(sound, nowMs);
    const books = this.books.scrape(nowMs);
    yield `${await this.processMetrics(sound.length + duplicated.size, duplicated.size)}\n`;
    yield* exposition(symbolFamilies(this.settings.strictMetricNames), this.budget.shown(sound));
    yield* exposition(alertFamilies(this.alertLimits), sound);
    yield* exposition([ALERT_LIMIT_FAMILY], [this.alertLimits]);
    yield* exposition([breachFamily(this.alertLimits)], breaches);
    yield* exposition([SILENCE_FAMILY], silences(snapshots, nowMs));
    yield* exposition([CALENDAR_END_FAMILY], calendarEnds(snapshots, nowMs));
    for (const pieces of books) yield* pieces;
  }

  private processMetrics(symbols: number, duplicated: number): Promise<string> {
    const { metrics, pool } = this;
    metrics.symbols.set(symbols);
    metrics.duplicatedSymbols.set(duplicated);
    metrics.misplacedSymbols.set(
      [...this.engines.values()].reduce((sum, { misplaced }) => sum + misplaced, 0),
    );
    metrics.refitQueue.set(pool.unfinished);
    metrics.workerCrashes.reset();
    metrics.workerCrashes.inc(pool.crashes);
    metrics.ready.set(Number(this.health.notReady() === undefined));
    metrics.simulated.set(Number(this.isSimulated));
    metrics.memory.set(process.memoryUsage.rss());
    return this.metrics.registry.metrics();
  }

  private async add(engine: Engine, symbol: string, committedMs?: number): Promise<void> {
    const shown = this.engines.get(engine);
    const tracked = engine.symbols.get(symbol);
    if (shown === undefined || tracked === undefined) return;
    await this.pacer.take(committedMs === undefined && engine.rules.horizon > 1);
    this.checkPlacement(shown, symbol);
    const successor = engine.names.successorOf(symbol);
    if (successor !== undefined && committedMs !== undefined) {
      const text = `${symbol} was renamed to ${successor}, and has input of a later day; that begins a new symbol, with no history`;
      this.warnings.add({ kind: 'reused name', text });
    }
    const viewpoint = { rules: engine.rules, primaryModel: this.alertLimits.model };
    const committed = new CommittedSymbol(tracked, viewpoint, committedMs);
    shown.symbols.set(symbol, committed);
    this.warnings.reviewProgress(committed.snapshot);
  }

  private remove(engine: Engine, symbol: string): void {
    const shown = this.engines.get(engine);
    if (shown?.symbols.delete(symbol) && shown.placement?.homeOf(symbol) !== shown.placement?.partition)
      shown.misplaced--;
  }

  private checkPlacement(shown: Shown, symbol: string): void {
    if (shown.placement === undefined) return;
    const { partition } = shown.placement;
    const home = shown.placement.homeOf(symbol);
    const other = [...this.engines.values()].find(({ symbols }) => symbols.has(symbol))?.placement;
    if (home !== partition) shown.misplaced++;
    if (other !== undefined) {
      const text = `${symbol} is on two partitions, ${other.partition} and ${partition}, so its figures are wrong: key its messages by symbol`;
      this.warnings.add({ kind: 'two partitions', text });
    } else if (home !== partition) {
      // The other copy may be on another instance, but one of any two is away from home.
      const text = `${symbol} is on partition ${partition}, though its key belongs on ${home}; if it is on two partitions its figures are wrong`;
      this.warnings.add({ kind: 'misplaced symbol', text });
    }
  }
}
