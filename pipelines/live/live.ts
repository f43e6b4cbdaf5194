// The Kafka driver: runs whichever partitions the consumer group gives this instance.
import { lastValueFrom, merge, mergeMap, takeUntil, tap } from 'rxjs';
import type { Position } from '../../src/books/positions.js';
import type { Fitter } from '../../src/engine/forecast/fit-ledger.js';
import { FatalError } from '../../src/errors.js';
import { createClient } from '../../src/kafka/client/client.js';
import { prepareBookTopics, prepareTopics } from '../../src/kafka/topics.js';
import type { Health, Monitor } from '../../src/present/monitor.js';
import type { Log } from '../../src/runtime/log.js';
import { bookTopicsOf, updateRulesFrom } from '../../src/settings/book-rules.js';
import { rulesFrom } from '../../src/settings/rules.js';
import { aborted, finishDeadline } from '../stages/stopping.js';
import { booksPipeline, type BookSource } from './books.js';
import { symbolsPipeline } from './symbols.js';
import { Task, type Instance, type TaskDefinition } from './task.js';

/** In session timeouts. A rebalance that waits for a dead member takes one. */
const NOT_READY_AFTER = 1;
const UNHEALTHY_AFTER = 3;
/** Stands among the partitions for the books, which go with partition 0. */
const BOOKS = -1;

function healthOf({ membership, monitor }: Instance, owned: ReadonlyMap<number, Task>): Health {
  const startedMs = Date.now();
  const isOlder = (sinceMs: number | undefined, timeouts: number): boolean =>
    sinceMs !== undefined && Date.now() - sinceMs > timeouts * monitor.settings.sessionTimeoutSeconds * 1000;
  const outOfTouch = (timeouts: number): string | undefined =>
    isOlder(membership.lastContactMs ?? startedMs, timeouts)
      ? 'out of touch with the consumer group'
      : undefined;
  const firstWhere = (isAffected: (work: Task) => boolean): string | undefined => {
    const found = [...owned.values()].find(isAffected);
    return found && `${found.definition.name}: ${found.problem ?? 'its commits keep failing'}`;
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

function symbolsTask({ settings: { inputTopic, stateTopic } }: Instance, partition: number): TaskDefinition {
  const place = { inputTopic, stateTopic, partition };
  return { name: `partition ${partition}`, lagLabel: partition, place, start: symbolsPipeline };
}

function booksTask({ settings }: Instance, source: BookSource): TaskDefinition {
  const { updates, state } = bookTopicsOf(settings);
  const place = { inputTopic: updates, stateTopic: state, partition: 0 };
  return { name: 'the books', lagLabel: 'books', place, start: (attempt) => booksPipeline(attempt, source) };
}

/** Releases the partitions that are no longer ours, and returns those that have become so. */
function reassign(
  owned: Map<number, Task>,
  assigned: readonly number[],
  instance: Instance,
  books: BookSource | undefined,
): Task[] {
  if (assigned.some((partition) => partition >= instance.partitionCount)) {
    throw new FatalError('the input topic has gained partitions, which moves symbols away from their state');
  }
  const ours = books && assigned.includes(0) ? [...assigned, BOOKS] : assigned;
  for (const [partition, task] of owned) {
    if (ours.includes(partition)) continue;
    task.release();
    owned.delete(partition);
  }
  // One that stays keeps its state. If another instance had it in between, our next commit is fenced.
  return ours
    .filter((partition) => !owned.has(partition))
    .map((partition) => {
      const task = new Task(
        books && partition === BOOKS ? booksTask(instance, books) : symbolsTask(instance, partition),
        instance,
      );
      owned.set(partition, task);
      return task;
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
  const client = createClient(settings, log);
  const topics = [settings.inputTopic, settings.eventsTopic, settings.rejectedTopic, settings.stateTopic];
  const partitionCount = await prepareTopics(client, settings, topics, log);
  const hasBooks = positions.length > 0 || settings.positionsTopic !== '';
  const books = hasBooks
    ? { positions, positionsPartitions: await prepareBookTopics(client, settings, log) }
    : undefined;
  const rules = {
    ...rulesFrom(settings),
    refitsInBackground: true,
    updateRules: books && updateRulesFrom(settings, positions, bookTopicsOf(settings).updates),
  };
  const membership = client.membership();
  const instance = { client, settings, partitionCount, membership, rules, fitter, monitor, log };
  const owned = new Map<number, Task>();
  monitor.health = healthOf(instance, owned);

  const leave = new AbortController();
  const releaseAll = (): void => owned.forEach((task) => task.release());
  const work = membership.assignments.pipe(
    takeUntil(aborted(stop).pipe(tap(releaseAll))),
    tap((assigned) =>
      log.info(`assigned partitions: ${assigned.toSorted((a, b) => a - b).join(', ') || 'none'}`),
    ),
    mergeMap((assigned) => reassign(owned, assigned, instance, books)),
    mergeMap((task) => task.run()),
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
