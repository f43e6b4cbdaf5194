// One Kafka partition, from taking it over to giving it up.
import type { Kafka } from 'kafkajs';
import { concatMap, defer, lastValueFrom, pipe, retry, take, takeUntil, timer, EMPTY, merge } from 'rxjs';
import { Engine } from '../src/engine/engine.js';
import type { Fitter } from '../src/engine/fit-ledger.js';
import { FatalError, InputError, messageOf } from '../src/errors.js';
import { throwIfDenied } from '../src/io/kafka/client.js';
import type { Membership } from '../src/io/kafka/membership.js';
import { PartitionInput, type PartitionBatch } from '../src/io/kafka/partition-input.js';
import { PartitionReader } from '../src/io/kafka/partition-reader.js';
import { cursorAt, takeOver, type PartitionLink } from '../src/io/kafka/partition-state.js';
import { PartitionWriter } from '../src/io/kafka/partition-writer.js';
import { homePartitioner } from '../src/io/kafka/topics.js';
import type { Log } from '../src/io/log.js';
import type { Monitor } from '../src/io/metrics/monitor.js';
import { Checkpointer } from '../src/io/store/checkpointer.js';
import { rulesFrom } from '../src/settings/rules.js';
import { pull } from './pull.js';
import { awaiting, throughEngine } from './stages.js';
import { aborted, finishDeadline } from './stopping.js';

export interface Instance {
  readonly kafka: Kafka;
  readonly partitionCount: number;
  readonly membership: Membership;
  readonly fitter: Fitter;
  readonly monitor: Monitor;
  readonly log: Log;
}

const RETRY_DELAY_MS = 250;

export class OwnedPartition {
  /** What keeps it from working, and since when something has. */
  problem: string | undefined = 'restoring its state';
  failingSinceMs: number | undefined;
  private readonly released = new AbortController();
  private engine: Engine | undefined;

  constructor(
    readonly partition: number,
    private readonly instance: Instance,
  ) {}

  /** Works until released, starting afresh from the stored state after each failure that can be mended. */
  async run(): Promise<void> {
    const { signal } = this.released;
    const { membership, monitor } = this.instance;
    const attempts = defer(() => (signal.aborted ? EMPTY : this.work(signal))).pipe(
      retry({
        delay: (error: unknown) => {
          if (error instanceof FatalError || error instanceof InputError) throw error;
          throwIfDenied(error);
          if (signal.aborted) return EMPTY;
          monitor.metrics.partitionFailures.inc();
          this.report(`${messageOf(error)}; restoring its state`);
          // Being fenced looks like any other failure. Fencing back is right only if the group still says it is ours.
          const confirmed = timer(RETRY_DELAY_MS).pipe(concatMap(() => membership.heartbeats));
          return merge(confirmed, aborted(signal)).pipe(take(1));
        },
      }),
      takeUntil(finishDeadline(signal)),
    );
    await lastValueFrom(attempts, { defaultValue: undefined });
  }

  /** Its metrics go at once. A batch under way may still commit, unless the next owner has fenced us. */
  release(): void {
    this.released.abort();
    this.hide();
  }

  private hide(): void {
    if (this.engine) this.instance.monitor.drop(this.engine);
    this.instance.monitor.metrics.lag.remove({ partition: this.partition });
  }

  private report(problem: string | undefined): void {
    if (problem !== undefined && problem !== this.problem)
      this.instance.log.warn(`partition ${this.partition}: ${problem}`);
    this.problem = problem;
    if (problem !== undefined) this.failingSinceMs ??= Date.now();
  }

  private async work(stop: AbortSignal): Promise<void> {
    const { kafka, partitionCount, monitor } = this.instance;
    const { settings } = monitor;
    const reader = new PartitionReader(kafka, this.partition);
    const writer = new PartitionWriter(kafka, settings, this.partition);
    try {
      await this.stream({ kafka, settings, partitionCount, reader, writer }, stop);
    } finally {
      this.hide();
      this.engine?.discard();
      this.engine = undefined;
      void Promise.allSettled([reader.close(), writer.close()]);
    }
  }

  private async stream(link: PartitionLink, stop: AbortSignal): Promise<void> {
    const { partition } = this;
    const { fitter, monitor, log, partitionCount } = this.instance;
    const { states, offset } = await takeOver(link, stop);
    if (stop.aborted) return;
    const checkpointer = new Checkpointer(states);
    const engine = (this.engine = new Engine(rulesFrom(link.settings), fitter, states));
    await monitor.show(engine, { partition, homeOf: homePartitioner(partitionCount) });
    monitor.metrics.restores.inc();
    log.info(`partition ${partition}: restored ${states.length} symbols, reading from offset ${offset}`);

    const input = new PartitionInput(link, engine, offset, {
      metrics: monitor.metrics,
      log,
      report: (problem) => this.report(problem),
      // Restoring and reading prove nothing about a commit that fails every time.
      onBatchDone: () => (this.failingSinceMs = undefined),
    });
    const stages = pipe(
      throughEngine<PartitionBatch>(engine),
      awaiting(({ touched, events, nextOffset }) =>
        link.writer.commit(checkpointer.changes(touched, cursorAt(nextOffset, link)), events, nextOffset),
      ),
      awaiting((result) => monitor.committed(engine, result)),
    );
    await lastValueFrom(pull(input.batches(stop), stages).pipe(takeUntil(finishDeadline(stop))), {
      defaultValue: undefined,
    });
  }
}
