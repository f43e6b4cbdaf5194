// The Kafka driver: runs whichever partitions the consumer group gives this instance.
import { lastValueFrom, merge, mergeMap, takeUntil, tap } from 'rxjs';
import type { Fitter } from '../src/engine/fit-ledger.js';
import { FatalError } from '../src/errors.js';
import { createKafka } from '../src/io/kafka/client.js';
import { Membership } from '../src/io/kafka/membership.js';
import { prepareTopics } from '../src/io/kafka/topics.js';
import type { Log } from '../src/io/log.js';
import type { Health, Monitor } from '../src/io/metrics/monitor.js';
import { OwnedPartition, type Instance } from './partition.js';
import { aborted, finishDeadline } from './stopping.js';

/** In session timeouts. A rebalance that waits for a dead member takes one. */
const NOT_READY_AFTER = 1;
const UNHEALTHY_AFTER = 3;

function healthOf({ membership, monitor }: Instance, owned: ReadonlyMap<number, OwnedPartition>): Health {
  const startedMs = Date.now();
  const isOlder = (sinceMs: number | undefined, timeouts: number): boolean =>
    sinceMs !== undefined && Date.now() - sinceMs > timeouts * monitor.settings.sessionTimeoutSeconds * 1000;
  const outOfTouch = (timeouts: number): string | undefined =>
    isOlder(membership.lastContactMs ?? startedMs, timeouts)
      ? 'out of touch with the consumer group'
      : undefined;
  const firstWhere = (isAffected: (partition: OwnedPartition) => boolean): string | undefined => {
    const found = [...owned.values()].find(isAffected);
    return found && `partition ${found.partition}: ${found.problem ?? 'its commits keep failing'}`;
  };
  return {
    notReady: () =>
      membership.lastContactMs === undefined
        ? 'joining the consumer group'
        : (outOfTouch(NOT_READY_AFTER) ?? firstWhere(({ problem }) => problem !== undefined)),
    unhealthy: () =>
      outOfTouch(UNHEALTHY_AFTER) ??
      firstWhere(({ failingSinceMs }) => isOlder(failingSinceMs, UNHEALTHY_AFTER)),
  };
}

/** Releases the partitions that are no longer ours, and returns those that have become so. */
function reassign(
  owned: Map<number, OwnedPartition>,
  assigned: readonly number[],
  instance: Instance,
): OwnedPartition[] {
  if (assigned.some((partition) => partition >= instance.partitionCount)) {
    throw new FatalError('the input topic has gained partitions, which moves symbols away from their state');
  }
  for (const [partition, runner] of owned) {
    if (assigned.includes(partition)) continue;
    runner.release();
    owned.delete(partition);
  }
  // One that stays keeps its state. If another instance had it in between, our next commit is fenced.
  const gained = assigned
    .filter((partition) => !owned.has(partition))
    .map((partition) => new OwnedPartition(partition, instance));
  for (const runner of gained) owned.set(runner.partition, runner);
  return gained;
}

/** Runs until stopped, or until a fault that no retry can mend. */
export async function live(fitter: Fitter, monitor: Monitor, log: Log, stop: AbortSignal): Promise<void> {
  const { settings } = monitor;
  const kafka = createKafka(settings, log);
  const topics = [settings.inputTopic, settings.eventsTopic, settings.rejectedTopic, settings.stateTopic];
  const partitionCount = await prepareTopics(kafka, settings, topics, log);
  const membership = new Membership(kafka, settings, log);
  const instance = { kafka, partitionCount, membership, fitter, monitor, log };
  const owned = new Map<number, OwnedPartition>();
  monitor.health = healthOf(instance, owned);

  const leave = new AbortController();
  const releaseAll = (): void => owned.forEach((runner) => runner.release());
  const work = membership.assignments.pipe(
    takeUntil(aborted(stop).pipe(tap(releaseAll))),
    tap((assigned) =>
      log.info(`assigned partitions: ${assigned.toSorted((a, b) => a - b).join(', ') || 'none'}`),
    ),
    mergeMap((assigned) => reassign(owned, assigned, instance)),
    mergeMap((runner) => runner.run()),
    // Leaving only after the last commit spares the next owner a transaction to abort.
    tap({ complete: () => leave.abort() }),
  );
  const staying = membership.maintain(leave.signal);
  try {
    await lastValueFrom(merge(work, staying).pipe(takeUntil(finishDeadline(leave.signal))), {
      defaultValue: undefined,
    });
  } finally {
    releaseAll();
    leave.abort();
  }
}
