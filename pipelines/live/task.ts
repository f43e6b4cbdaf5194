// A task is one partition, or the books. This runs one, from taking it over to giving it up.
import {
  concatMap,
  defer,
  EMPTY,
  lastValueFrom,
  merge,
  retry,
  Subscription,
  take,
  takeUntil,
  timer,
  type Observable,
} from 'rxjs';
import type { Rules } from '../../src/engine/context.js';
import type { Fitter } from '../../src/engine/forecast/fit-ledger.js';
import { FatalError, InputError, messageOf } from '../../src/errors.js';
import {
  throwIfDenied,
  type KafkaClient,
  type Membership,
  type TaskPlace,
} from '../../src/kafka/client/client.js';
import type { Cursor } from '../../src/kafka/kafka-store.js';
import type { InputWatch } from '../../src/kafka/partition-input.js';
import type { TaskLink } from '../../src/kafka/stored-state.js';
import type { Monitor } from '../../src/present/monitor.js';
import type { Log } from '../../src/runtime/log.js';
import type { Settings } from '../../src/settings/definitions.js';
import type { Committed } from '../stages/stages.js';
import { aborted, finishDeadline } from '../stages/stopping.js';

export interface Instance {
  readonly client: KafkaClient;
  readonly settings: Settings;
  readonly partitionCount: number;
  readonly membership: Membership;
  readonly rules: Rules;
  readonly fitter: Fitter;
  readonly monitor: Monitor;
  readonly log: Log;
}

/** One go at a task, from restoring its state until it fails or is released. */
export interface Attempt extends Instance, TaskLink, InputWatch {
  readonly stop: AbortSignal;
  /** For taking its figures off the page and metrics, which happens as soon as the task is released. */
  onHide(hide: () => void): void;
  onEnd(end: () => void): void;
}

export interface TaskBatch {
  readonly cursor: Cursor;
  /** Of the input, if it is known. */
  readonly endOffset?: number;
  readonly hasMore?: boolean;
}

export interface TaskDefinition {
  readonly name: string;
  readonly lagLabel: number | string;
  readonly place: TaskPlace;
  /** Restores the state, and returns the pipeline that goes on from it. */
  readonly start: (attempt: Attempt) => Promise<Observable<Committed<TaskBatch>>>;
}

const RETRY_DELAY_MS = 250;

export class Task {
  /** What keeps it from working, and since when something has. */
  problem: string | undefined = 'restoring its state';
  failingSinceMs: number | undefined;
  private readonly released = new AbortController();
  private shown = new Subscription();

  constructor(
    readonly definition: TaskDefinition,
    private readonly instance: Instance,
  ) {}

  /** Works until released, starting afresh from the stored state after each failure that can be mended. */
  async run(): Promise<void> {
    const { signal } = this.released;
    const { membership, monitor } = this.instance;
    const attempts = defer(() => (signal.aborted ? EMPTY : this.attempt(signal))).pipe(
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
    this.shown.unsubscribe();
  }

  private report(problem: string | undefined): void {
    if (problem !== undefined && problem !== this.problem)
      this.instance.log.warn(`${this.definition.name}: ${problem}`);
    this.problem = problem;
    if (problem !== undefined) this.failingSinceMs ??= Date.now();
  }

  private async attempt(stop: AbortSignal): Promise<void> {
    const { client, monitor } = this.instance;
    const { place, lagLabel: partition, start } = this.definition;
    const [reader, writer] = [client.reader(place.partition), client.writer(place)];
    const shown = (this.shown = new Subscription(() => monitor.metrics.lag.remove({ partition })));
    const resources = new Subscription(() => void Promise.allSettled([reader.close(), writer.close()]));
    const showLag = (offsets: number): void => {
      if (offsets < Infinity && !shown.closed) monitor.metrics.lag.set({ partition }, Math.max(0, offsets));
    };
    try {
      const commits = await start({
        ...this.instance,
        reader,
        writer,
        stop,
        showLag,
        report: (problem) => this.report(problem),
        onHide: (hide) => shown.add(hide),
        onEnd: (end) => resources.add(end),
      });
      await commits.pipe(takeUntil(finishDeadline(stop))).forEach(({ batch }) => {
        // Restoring and reading prove nothing about a commit that fails every time.
        this.problem = this.failingSinceMs = undefined;
        showLag((batch.endOffset ?? Infinity) - batch.cursor.offset);
      });
    } finally {
      shown.unsubscribe();
      resources.unsubscribe();
    }
  }
}
