// Work that the consumer group has given this instance, from taking it over to giving it up.
import type { Kafka } from 'kafkajs';
import { concatMap, defer, lastValueFrom, retry, take, takeUntil, timer, EMPTY, merge } from 'rxjs';
import type { Rules } from '../src/engine/context.js';
import type { Fitter } from '../src/engine/forecast/fit-ledger.js';
import { FatalError, InputError, messageOf } from '../src/errors.js';
import { throwIfDenied } from '../src/kafka/client/connection.js';
import type { Membership } from '../src/kafka/client/membership.js';
import type { Log } from '../src/runtime/log.js';
import type { Monitor } from '../src/present/monitor.js';
import { aborted, finishDeadline } from './stopping.js';

export interface Instance {
  readonly kafka: Kafka;
  readonly partitionCount: number;
  readonly membership: Membership;
  readonly rules: Rules;
  readonly fitter: Fitter;
  readonly monitor: Monitor;
  readonly log: Log;
}

const RETRY_DELAY_MS = 250;

export abstract class OwnedWork {
  /** What keeps it from working, and since when something has. */
  problem: string | undefined = 'restoring its state';
  failingSinceMs: number | undefined;
  private readonly released = new AbortController();

  constructor(
    readonly name: string,
    protected readonly instance: Instance,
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

  protected report(problem: string | undefined): void {
    if (problem !== undefined && problem !== this.problem) this.instance.log.warn(`${this.name}: ${problem}`);
    this.problem = problem;
    if (problem !== undefined) this.failingSinceMs ??= Date.now();
  }

  protected abstract work(stop: AbortSignal): Promise<void>;

  /** Takes its figures off the page and metrics. */
  protected abstract hide(): void;
}
