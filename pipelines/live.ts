// The Kafka driver: runs whichever partitions the consumer group gives this instance.
import { lastValueFrom, merge, mergeMap, takeUntil, tap } from 'rxjs';
import type { Fitter } from '../src/engine/forecast/fit-ledger.js';
import { FatalError } from '../src/errors.js';
import { createKafka } from '../src/kafka/client/connection.js';
import { Membership } from '../src/kafka/client/membership.js';
import { prepareBookTopics, prepareTopics } from '../src/kafka/topics.js';
import type { Log } from '../src/runtime/log.js';
import type { Health, Monitor } from '../src/present/monitor.js';
import type { Position } from '../src/books/positions.js';
import { bookTopicsOf, updateRulesFrom } from '../src/settings/book-rules.js';
import { rulesFrom } from '../src/settings/rules.js';
import { OwnedBooks, type BookSource } from './owned-books.js';
import type { Instance, OwnedWork } from './owned-work.js';
import { OwnedPartition } from './partition.js';
import { aborted, finishDeadline } from './stopping.js';

/** In session timeouts. A rebalance that waits for a dead member takes one. */
const NOT_READY_AFTER = 1;
const UNHEALTHY_AFTER = 3;
/** Stands among the partitions for the books, which go with partition 0. */
const BOOKS = -1;

function healthOf({ membership, monitor }: Instance, owned: ReadonlyMap<number, OwnedWork>): Health {
  const startedMs = Date.now();
  const isOlder = (sinceMs: number | undefined, timeouts: number): boolean =>
    sinceMs !== undefined && Date.now() - sinceMs > timeouts * monitor.settings.sessionTimeoutSeconds * 1000;
  const outOfTouch = (timeouts: number): string | undefined =>
    isOlder(membership.lastContactMs ?? startedMs, timeouts)
      ? 'out of touch with the consumer group'
      : undefined;
  const firstWhere = (isAffected: (work: OwnedWork) => boolean): string | undefined => {
    const found = [...owned.values()].find(isAffected);
    return found && `${found.name}: ${found.problem ?? 'its commits keep failing'}`;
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
  owned: Map<number, OwnedWork>,
  assigned: readonly number[],
  instance: Instance,
  books: BookSource | undefined,
): OwnedWork[] {
  if (assigned.some((partition) => partition >= instance.partitionCount)) {
    throw new FatalError('the input topic has gained partitions, which moves symbols away from their state');
  }
  const ours = books && assigned.includes(0) ? [...assigned, BOOKS] : assigned;
  for (const [partition, runner] of owned) {
    if (ours.includes(partition)) continue;
    runner.release();
    owned.delete(partition);
  }
  // One that stays keeps its state. If another instance had it in between, our next commit is fenced.
  return ours
    .filter((partition) => !owned.has(partition))
    .map((partition) => {
      const runner =
        books && partition === BOOKS
          ? new OwnedBooks(books, instance)
          : new OwnedPartition(partition, instance);
      owned.set(partition, runner);
      return runner;
    });
}

/** Runs until stopped, or until a fault that no retry can mend. */
export async function live(
  fitter: Fitter,
  monitor: Monitor,
  log: Log,
  stop: AbortSignal,
  positions: readonly Position[] = [],
): Promise<void> {
  const { settings } = monitor;
  const kafka = createKafka(settings, log);
  const topics = [settings.inputTopic, settings.eventsTopic, settings.rejectedTopic, settings.stateTopic];
  const partitionCount = await prepareTopics(kafka, settings, topics, log);
  const hasBooks = positions.length > 0 || settings.positionsTopic !== '';
  const books = hasBooks
    ? { positions, positionsPartitions: await prepareBookTopics(kafka, settings, log) }
    : undefined;
  const rules = {
    ...rulesFrom(settings),
    updateRules: books && updateRulesFrom(settings, positions, bookTopicsOf(settings).updates),
  };
  const membership = new Membership(kafka, settings, log);
  const instance = { kafka, partitionCount, membership, rules, fitter, monitor, log };
  const owned = new Map<number, OwnedWork>();
  monitor.health = healthOf(instance, owned);

  const leave = new AbortController();
  const releaseAll = (): void => owned.forEach((runner) => runner.release());
  const work = membership.assignments.pipe(
    takeUntil(aborted(stop).pipe(tap(releaseAll))),
    tap((assigned) =>
      log.info(`assigned partitions: ${assigned.toSorted((a, b) => a - b).join(', ') || 'none'}`),
    ),
    mergeMap((assigned) => reassign(owned, assigned, instance, books)),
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
