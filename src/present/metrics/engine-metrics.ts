import { Counter, Gauge, Registry } from 'prom-client';
import type { Counts } from '../../engine/context.js';
import { RESTATEMENT_CAUSES, type EngineEvent, type RejectedEvent } from '../../engine/events.js';
import { REJECTION_REASONS } from '../../market/messages.js';

type Labels = Record<string, string>;

/** The series of the process as a whole. Every counter starts at zero, so that its first increase shows. */
export class EngineMetrics {
  readonly registry = new Registry();
  private readonly ticks = this.counter('ticks', 'Ticks that were not rejected.', [
    { status: 'accepted' },
    { status: 'out-of-hours' },
    { status: 'ineligible' },
  ]);
  private readonly repeats = this.counter(
    'repeats',
    'Bars, splits and dividends that were sent again, and ignored.',
  );
  private readonly fillerBars = this.counter(
    'filler_bars',
    'Flat bars of days when the market is shut, which were left out.',
  );
  private readonly rejected = this.counter(
    'rejected',
    'Rejected inputs.',
    REJECTION_REASONS.map((reason) => ({ reason })),
  );
  private readonly bars = this.counter('bars', 'Days closed, not counting history.');
  private readonly historyBars = this.counter('history_bars', 'Monitored days of history that were loaded.');
  private readonly suspectedSplits = this.counter(
    'suspected_splits',
    'Days with an unannounced move close to a split ratio.',
  );
  private readonly doubtedBars = this.counter(
    'doubted_bars',
    'Days with an absurd open, high or low, history included.',
  );
  private readonly breaches = this.counter('breaches', 'Breach events.', [
    { when: 'intraday' },
    { when: 'close' },
  ]);
  private readonly withdrawn = this.counter('withdrawn_breaches', 'Breaches that were taken back.');
  private readonly restatements = this.counter(
    'restatements',
    'Times that closed days were restated.',
    RESTATEMENT_CAUSES.map((cause) => ({ cause })),
  );
  private readonly refits = this.counter('refits', 'Fits that fell due.', [], ['model', 'result']);
  readonly workerCrashes = this.counter('worker_crashes', 'Fits that were redone because their thread died.');
  readonly commits = this.counter('commits', 'Batches of input that were completed.');
  readonly restores = this.counter('restores', 'Times that stored state was loaded.');
  readonly partitionFailures = this.counter(
    'partition_failures',
    'Times that a partition had to be taken up afresh.',
  );
  readonly lostInput = this.counter('lost_input', 'Offsets that retention deleted before they were read.');
  readonly filtered = this.counter('filtered', 'Messages that keepIf left out.');
  readonly feedGaps = this.counter(
    'feed_gaps',
    'Times that a websocket was connected again, having missed ticks.',
  );
  readonly lag = this.gauge('input_lag', 'Offsets of the input topic that are not read yet.', ['partition']);
  readonly refitQueue = this.gauge('refit_queue', 'Fits that are waiting or running.');
  readonly symbols = this.gauge('symbols', 'Symbols that this instance tracks.');
  readonly misplacedSymbols = this.gauge(
    'misplaced_symbols',
    "Symbols on another partition than Kafka's default partitioner picks.",
  );
  readonly duplicatedSymbols = this.gauge(
    'duplicated_symbols',
    "Symbols on more than one of this instance's partitions.",
  );
  readonly ready = this.gauge('ready', '1 when /readyz is true.');
  readonly simulated = this.gauge('simulated', '1 when the prices are simulated.');
  readonly memory = this.gauge('resident_memory_bytes', 'Memory that the process holds.');

  constructor(models: readonly string[]) {
    for (const model of models)
      for (const result of ['accepted', 'refused']) this.refits.inc({ model, result }, 0);
  }

  private gauge(name: string, help: string, labelNames: string[] = []): Gauge {
    return new Gauge({ name: `tailwatch_${name}`, help, labelNames, registers: [this.registry] });
  }

  private counter(
    name: string,
    help: string,
    series: Labels[] = [{}],
    labelNames = Object.keys(series[0]),
  ): Counter {
    const metric = new Counter({
      name: `tailwatch_${name}_total`,
      help,
      labelNames,
      registers: [this.registry],
    });
    for (const labels of series) metric.inc(labels, 0);
    return metric;
  }

  countRejection({ reason }: RejectedEvent): void {
    this.rejected.inc({ reason });
    if (reason === 'absurd-price') this.doubtedBars.inc();
  }

  count(counts: Counts, events: readonly EngineEvent[]): void {
    this.commits.inc();
    this.ticks.inc({ status: 'accepted' }, counts.acceptedTicks);
    this.ticks.inc({ status: 'out-of-hours' }, counts.outOfHoursTicks);
    this.ticks.inc({ status: 'ineligible' }, counts.ineligibleTicks);
    this.repeats.inc(counts.repeats);
    this.fillerBars.inc(counts.fillerBars);
    for (const event of events) {
      if (event.type === 'bar' && event.doubted) this.doubtedBars.inc();
      if (event.type === 'rejected') this.countRejection(event);
      else if (event.type === 'breach') this.breaches.inc({ when: event.when });
      else if (event.type === 'refit')
        this.refits.inc({ model: event.model, result: event.accepted ? 'accepted' : 'refused' });
      else if (event.type === 'withdrawn') this.withdrawn.inc();
      else if (event.type === 'restated') this.restatements.inc({ cause: event.cause });
      else if (event.revision !== undefined) continue;
      else if (event.type === 'bar' && event.history) this.historyBars.inc();
      else if (event.type === 'bar') {
        this.bars.inc();
        if (event.suspectedSplit !== undefined) this.suspectedSplits.inc();
      }
    }
  }
}
