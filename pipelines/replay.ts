// The driver for everything but Kafka: files, standard input and the demo.
import { filter, lastValueFrom, pipe, takeUntil, tap } from 'rxjs';
import { Engine } from '../src/engine/engine.js';
import type { EngineEvent } from '../src/engine/events.js';
import type { Fitter } from '../src/engine/forecast/fit-ledger.js';
import type { SymbolState } from '../src/engine/state/state.js';
import { finalCloses, catchUpCloses } from '../src/sources/close-messages.js';
import type { Log } from '../src/runtime/log.js';
import { HEALTHY, type Monitor } from '../src/present/monitor.js';
import { Checkpointer, type Change } from '../src/store/checkpointer.js';
import { restore } from '../src/store/restore.js';
import { skipCommitted, type InputBatch } from '../src/store/resume.js';
import { readingState, type SqliteStore } from '../src/store/sqlite-store.js';
import type { BookEvent } from '../src/books/events.js';
import type { Position } from '../src/books/positions.js';
import { updateRulesFrom } from '../src/settings/book-rules.js';
import { rulesFrom } from '../src/settings/rules.js';
import { withTimelyCommits } from './commit-pace.js';
import { LocalBooks } from './local-books.js';
import { pull } from './pull.js';
import { withQuietCloses } from './quiet.js';
import { awaiting, throughEngine, withResultOf, type EngineBatch } from './stages.js';
import { finishDeadline, untilStopped } from './stopping.js';

export interface ReplayInput {
  readonly batches: AsyncIterable<InputBatch>;
  /** Whether more may come after a silence, so that only the clock can close a day. */
  readonly isLive?: boolean;
  /** Whether it is all there, as a file is, so that no batch is ever waited for. */
  readonly isAtHand?: boolean;
}

export interface Replay {
  /** Read one after another. */
  readonly inputs: readonly ReplayInput[];
  readonly keepOpen: boolean;
  readonly positions?: readonly Position[];
  readonly store?: SqliteStore;
  /** Gets each batch's events once they are committed. */
  readonly sink: (events: readonly EngineEvent[], bookEvents: readonly BookEvent[]) => Promise<void> | void;
  readonly fitter: Fitter;
  readonly monitor: Monitor;
  readonly log: Log;
  readonly stop: AbortSignal;
}

interface ReplayBatch extends InputBatch, EngineBatch {
  /** The time up to which the input is known to have been read. */
  readonly caughtUpMs?: number;
}

/** What was read before a stop, or before a row that cannot be read, is not held back. */
async function* endingInCommit(batches: AsyncIterable<ReplayBatch>): AsyncGenerator<ReplayBatch> {
  try {
    yield* batches;
  } finally {
    yield { envelopes: [] };
  }
}

function load(store: SqliteStore | undefined): { states: SymbolState[]; records: Map<string, string> } {
  if (store === undefined) return { states: [], records: new Map() };
  return readingState(store.folder, () => {
    const records = store.records();
    return { states: restore(records).states, records };
  });
}

export async function replay({
  inputs,
  keepOpen,
  positions = [],
  store,
  sink,
  fitter,
  monitor,
  log,
  stop,
}: Replay): Promise<void> {
  const { settings } = monitor;
  const { states, records } = load(store);
  const progress = new Map([...records].filter(([key]) => !key.includes(',')));
  const books =
    positions.length > 0
      ? readingState(store?.folder ?? '', () => new LocalBooks(settings, positions, records))
      : undefined;
  records.clear();
  const checkpointer = new Checkpointer(states);
  const engine = new Engine(
    { ...rulesFrom(settings), updateRules: books && updateRulesFrom(settings, positions) },
    fitter,
    states,
  );
  await monitor.show(engine);
  if (books) monitor.books.show(books.engine);
  monitor.metrics.restores.inc(Number(states.length > 0));
  monitor.health = HEALTHY;

  async function* allBatches(): AsyncGenerator<ReplayBatch> {
    if (books) yield { envelopes: catchUpCloses(engine) };
    for (const { batches, isLive, isAtHand } of inputs) {
      const unread = store ? skipCommitted(batches, progress, log) : batches;
      if (isLive)
        for await (const batch of withQuietCloses(unread, engine)) yield { ...batch, caughtUpMs: Date.now() };
      else for await (const batch of unread) yield { ...batch, hasMore: isAtHand };
      yield { envelopes: [] };
    }
    if (!keepOpen) yield { envelopes: finalCloses(engine), caughtUpMs: Infinity };
  }

  const marks = new Map<string, Change>();
  const stages = pipe(
    tap(({ progress }: ReplayBatch) => progress && marks.set(progress.key, progress)),
    throughEngine<ReplayBatch>(engine),
    withResultOf(async (batch) => ({ booked: await books?.process(batch.updates, batch.caughtUpMs) })),
    filter(
      ({ envelopes, events, touched, booked }) =>
        envelopes.length + events.length + touched.size + marks.size > 0 || (booked?.documents.size ?? 0) > 0,
    ),
    awaiting(async (batch) => {
      const { booked } = batch;
      store?.commit(
        [
          ...checkpointer.changes(batch.touched, null),
          ...marks.values(),
          ...(books && booked ? books.changes(booked) : []),
        ],
        [...batch.events, ...(booked?.events ?? [])],
      );
      marks.clear();
      await monitor.committed(engine, batch);
      if (books && booked) monitor.books.committed(books.engine, booked);
    }),
    awaiting(({ events, booked }) => sink(events, booked?.events ?? [])),
  );
  const batches = withTimelyCommits(endingInCommit(untilStopped(allBatches(), stop)), engine);
  const flow = pull(batches, stages).pipe(takeUntil(finishDeadline(stop)));
  await lastValueFrom(flow, { defaultValue: undefined });
  if (!stop.aborted) for (const text of books?.waits() ?? []) log.warn(text);
}
