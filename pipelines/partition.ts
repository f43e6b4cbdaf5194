// One partition of the input, through the engine.
import { filter, lastValueFrom, pipe, takeUntil } from 'rxjs';
import { Engine } from '../src/engine/engine.js';
import { catchUpCloses } from '../src/sources/close-messages.js';
import { PartitionInput, type PartitionBatch } from '../src/kafka/partition-input.js';
import { PartitionReader } from '../src/kafka/client/partition-reader.js';
import { takeOver, type PartitionLink } from '../src/kafka/partition-state.js';
import { PartitionWriter } from '../src/kafka/partition-writer.js';
import { homePartitioner } from '../src/kafka/topics.js';
import { Checkpointer } from '../src/store/checkpointer.js';
import { withTimelyCommits } from './commit-pace.js';
import { OwnedWork, type Instance } from './owned-work.js';
import { pull } from './pull.js';
import { awaiting } from './stages.js';
import { finishDeadline } from './stopping.js';
import { UncommittedWork } from './uncommitted-work.js';

/** Each shares its window of some ten kilobytes. */
const SYMBOLS_SHARED_PER_COMMIT = 500;

export class OwnedPartition extends OwnedWork {
  private engine: Engine | undefined;

  constructor(
    private readonly partition: number,
    instance: Instance,
  ) {
    super(`partition ${partition}`, instance);
  }

  protected hide(): void {
    if (this.engine) this.instance.monitor.drop(this.engine);
    this.instance.monitor.metrics.lag.remove({ partition: this.partition });
  }

  protected async work(stop: AbortSignal): Promise<void> {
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
    const { rules, fitter, monitor, log, partitionCount } = this.instance;
    const { states, offset } = await takeOver(link, stop);
    if (stop.aborted) return;
    const checkpointer = new Checkpointer(states);
    const engine = (this.engine = new Engine(rules, fitter, states));
    await monitor.show(engine, { partition, homeOf: homePartitioner(partitionCount) });
    monitor.metrics.restores.inc();
    log.info(`partition ${partition}: restored ${states.length} symbols, reading from offset ${offset}`);

    const input = new PartitionInput(link, engine, offset, {
      metrics: monitor.metrics,
      log,
      onFiltered: () => monitor.metrics.filtered.inc(),
      report: (problem) => this.report(problem),
      // Restoring and reading prove nothing about a commit that fails every time.
      onAllCommitted: () => (this.failingSinceMs = undefined),
    });
    const uncommitted = new UncommittedWork(link, engine, checkpointer);
    const stages = pipe(
      awaiting(({ envelopes }: PartitionBatch) => uncommitted.absorb(envelopes.splice(0))),
      filter(({ hasMore }) => !hasMore),
      awaiting(async ({ nextOffset }) => {
        const result = await uncommitted.commit(nextOffset);
        this.failingSinceMs = undefined;
        await monitor.committed(engine, result);
      }),
    );
    async function* batches(): AsyncGenerator<PartitionBatch> {
      for (const closes = catchUpCloses(engine); closes.length > 0 && !stop.aborted;)
        yield { envelopes: closes.splice(0, SYMBOLS_SHARED_PER_COMMIT), nextOffset: offset };
      yield* input.batches(stop);
    }
    const flow = pull(withTimelyCommits(batches(), uncommitted), stages).pipe(
      takeUntil(finishDeadline(stop)),
    );
    await lastValueFrom(flow, { defaultValue: undefined });
  }
}
