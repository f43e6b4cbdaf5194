import { Registry } from 'prom-client';
import type { BatchResult, Engine } from '../../engine/engine.js';
import { Turns } from '../../engine/turns.js';
import type { Settings } from '../../settings/definitions.js';
import type { Log } from '../log.js';
import { Warnings } from '../warnings.js';
import type { FitPool } from '../workers/fit-pool.js';
import { EngineMetrics } from './engine-metrics.js';
import { snapshotOf, type SymbolSnapshot } from './snapshot.js';
import { SymbolMetrics } from './symbol-metrics.js';

/** Each says what is wrong, or nothing if all is well. */
export interface Health {
  notReady(): string | undefined;
  unhealthy(): string | undefined;
}

/** Where an engine's input comes from, on Kafka. */
export interface Placement {
  readonly partition: number;
  homeOf(symbol: string): number;
}

interface Shown {
  readonly snapshots: Map<string, SymbolSnapshot>;
  readonly placement: Placement | undefined;
  misplaced: number;
}

/** What the process shows of itself. It learns of a batch only once that is committed. */
export class Monitor {
  readonly metrics: EngineMetrics;
  readonly warnings: Warnings;
  health: Health = { notReady: () => 'starting', unhealthy: () => undefined };
  private readonly registry = new Registry();
  private readonly turns = new Turns();
  private readonly symbolMetrics: SymbolMetrics;
  private readonly engines = new Map<Engine, Shown>();

  constructor(
    readonly settings: Settings,
    private readonly pool: FitPool,
    log: Log,
    readonly isSimulated = false,
  ) {
    this.symbolMetrics = new SymbolMetrics(this.registry, settings);
    this.metrics = new EngineMetrics(this.registry, settings.models);
    this.warnings = new Warnings(log);
  }

  get contentType(): string {
    return this.registry.contentType;
  }

  /** The engine must stay idle until this, or `committed`, has resolved. */
  async show(engine: Engine, placement?: Placement): Promise<void> {
    this.engines.set(engine, { snapshots: new Map(), placement, misplaced: 0 });
    for (const symbol of engine.symbols.keys()) await this.refresh(engine, symbol);
  }

  async committed(engine: Engine, result: BatchResult): Promise<void> {
    for (const { symbol } of result.touched) await this.refresh(engine, symbol);
    this.metrics.count(result);
    this.warnings.review(result.events);
  }

  drop(engine: Engine): void {
    this.engines.delete(engine);
  }

  /** By symbol. One that is on two partitions appears twice. */
  snapshots(): SymbolSnapshot[] {
    const all = [...this.engines.values()].flatMap(({ snapshots }) => [...snapshots.values()]);
    return all.sort((a, b) => (a.symbol < b.symbol ? -1 : Number(a.symbol > b.symbol)));
  }

  scrape(): Promise<string> {
    const { metrics, pool } = this;
    const snapshots = this.snapshots();
    const symbols = new Set(snapshots.map(({ symbol }) => symbol));
    const duplicated = new Set(
      snapshots.filter(({ symbol }, i) => symbol === snapshots[i - 1]?.symbol).map(({ symbol }) => symbol),
    );
    // Each copy of such a symbol has seen only some of its ticks, so neither's figures are shown.
    this.symbolMetrics.draw(snapshots.filter(({ symbol }) => !duplicated.has(symbol)));
    metrics.symbols.set(symbols.size);
    metrics.duplicatedSymbols.set(duplicated.size);
    metrics.misplacedSymbols.set(
      [...this.engines.values()].reduce((sum, { misplaced }) => sum + misplaced, 0),
    );
    metrics.refitQueue.set(pool.unfinished);
    metrics.workerCrashes.reset();
    metrics.workerCrashes.inc(pool.crashes);
    metrics.ready.set(Number(this.health.notReady() === undefined));
    metrics.simulated.set(Number(this.isSimulated));
    metrics.memory.set(process.memoryUsage.rss());
    return this.registry.metrics();
  }

  private async refresh(engine: Engine, symbol: string): Promise<void> {
    const shown = this.engines.get(engine);
    const tracked = engine.symbols.get(symbol);
    if (shown === undefined || tracked === undefined) return;
    const earlier = shown.snapshots.get(symbol);
    if (earlier?.daily.revision !== tracked.state.dailyRevision) await this.turns.take();
    if (earlier === undefined) this.checkPlacement(shown, symbol);
    shown.snapshots.set(symbol, snapshotOf(tracked, engine.rules.yangZhangDays, earlier));
  }

  private checkPlacement(shown: Shown, symbol: string): void {
    if (shown.placement === undefined) return;
    const { partition } = shown.placement;
    const home = shown.placement.homeOf(symbol);
    const other = [...this.engines.values()].find(({ snapshots }) => snapshots.has(symbol))?.placement;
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
