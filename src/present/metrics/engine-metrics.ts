import { Counter, Gauge, type Registry } from 'prom-client';
import type { BatchResult } from '../../engine/engine.js';
import type { RejectedEvent } from '../../engine/events.js';
import { REJECTION_REASONS } from '../../market/messages.js';

/** The series of the process as a whole. Every counter starts at zero, so that its first increase shows. */
export class EngineMetrics {
  readonly commits: Counter;
  readonly restores: Counter;
  readonly partitionFailures: Counter;
  readonly lostInput: Counter;
  readonly workerCrashes: Counter;
  readonly filtered: Counter;
  readonly feedGaps: Counter;
  readonly lag: Gauge;
  readonly refitQueue: Gauge;
  readonly symbols: Gauge;
  readonly misplacedSymbols: Gauge;
  readonly duplicatedSymbols: Gauge;
  readonly ready: Gauge;
  readonly simulated: Gauge;
  readonly memory: Gauge;
  private readonly ticks: Counter;
  private readonly repeats: Counter;
  private readonly rejected: Counter;
  private readonly bars: Counter;
  private readonly historyBars: Counter;
  private readonly suspectedSplits: Counter;
  private readonly breaches: Counter;
  private readonly refits: Counter;

  constructor(registry: Registry, models: readonly string[]) {
    const gauge = (name: string, help: string, labelNames: string[] = []): Gauge =>
      new Gauge({ name: `tailwatch_${name}`, help, labelNames, registers: [registry] });
    const counter = (name: string, help: string, series: Record<string, string>[] = [{}]): Counter => {
      const labelNames = Object.keys(series[0]);
      const metric = new Counter({
        name: `tailwatch_${name}_total`,
        help,
        labelNames,
        registers: [registry],
      });
      for (const labels of series) metric.inc(labels, 0);
      return metric;
    };

    this.ticks = counter('ticks', 'Ticks that were not rejected.', [
      { status: 'accepted' },
      { status: 'out-of-hours' },
    ]);
    this.repeats = counter('repeats', 'Bars, splits and dividends that were sent again, and ignored.');
    this.rejected = counter(
      'rejected',
      'Rejected inputs.',
      REJECTION_REASONS.map((reason) => ({ reason })),
    );
    this.bars = counter('bars', 'Days closed, not counting history.');
    this.historyBars = counter('history_bars', 'Monitored days of history that were loaded.');
    this.suspectedSplits = counter(
      'suspected_splits',
      'Days with an unannounced move close to a split ratio.',
    );
    this.breaches = counter('breaches', 'Breach events.', [{ when: 'intraday' }, { when: 'close' }]);
    const refitSeries = models.flatMap((model) =>
      ['accepted', 'refused'].map((result) => ({ model, result })),
    );
    this.refits = counter('refits', 'Fits that fell due.', refitSeries);
    this.workerCrashes = counter('worker_crashes', 'Fits that were redone because their thread died.');
    this.commits = counter('commits', 'Batches of input that were completed.');
    this.restores = counter('restores', 'Times that stored state was loaded.');
    this.partitionFailures = counter(
      'partition_failures',
      'Times that a partition had to be taken up afresh.',
    );
    this.lostInput = counter('lost_input', 'Offsets that retention deleted before they were read.');
    this.filtered = counter('filtered', 'Messages that keepIf left out.');
    this.feedGaps = counter('feed_gaps', 'Times that a websocket was connected again, having missed ticks.');
    this.lag = gauge('input_lag', 'Offsets of the input topic that are not read yet.', ['partition']);
    this.refitQueue = gauge('refit_queue', 'Fits that are waiting or running.');
    this.symbols = gauge('symbols', 'Symbols that this instance tracks.');
    this.misplacedSymbols = gauge(
      'misplaced_symbols',
      "Symbols on another partition than Kafka's default partitioner picks.",
    );
    this.duplicatedSymbols = gauge(
      'duplicated_symbols',
      "Symbols on more than one of this instance's partitions.",
    );
    this.ready = gauge('ready', '1 when /readyz is true.');
    this.simulated = gauge('simulated', '1 when the prices are simulated.');
    this.memory = gauge('resident_memory_bytes', 'Memory that the process holds.');
  }

  countRejection({ reason }: RejectedEvent): void {
    this.rejected.inc({ reason });
  }

  count({ counts, events }: BatchResult): void {
    this.commits.inc();
    this.ticks.inc({ status: 'accepted' }, counts.acceptedTicks);
    this.ticks.inc({ status: 'out-of-hours' }, counts.outOfHoursTicks);
    this.repeats.inc(counts.repeats);
    for (const event of events) {
      if (event.type === 'rejected') this.countRejection(event);
      else if (event.type === 'breach') this.breaches.inc({ when: event.when });
      else if (event.type === 'refit')
        this.refits.inc({ model: event.model, result: event.accepted ? 'accepted' : 'refused' });
      else if (event.type === 'bar' && event.history) this.historyBars.inc();
      else if (event.type === 'bar') {
        this.bars.inc();
        if (event.suspectedSplit !== undefined) this.suspectedSplits.inc();
      }
    }
  }
}
