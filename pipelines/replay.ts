// The driver for everything but Kafka: files, standard input and the demo.
import { lastValueFrom, pipe, takeUntil, tap } from 'rxjs';
import { BookEngine } from '../src/books/book-engine.js';
import type { BookEvent } from '../src/books/events.js';
import type { Position } from '../src/books/positions.js';
import { Engine } from '../src/engine/engine.js';
import type { EngineEvent } from '../src/engine/events.js';
import type { Fitter } from '../src/engine/forecast/fit-ledger.js';
import { formatDay } from '../src/market/time.js';
import { HEALTHY, type Monitor } from '../src/present/monitor.js';
import type { Log } from '../src/runtime/log.js';
import { bookRulesFrom, updateRulesFrom } from '../src/settings/book-rules.js';
import { rulesFrom } from '../src/settings/rules.js';
import { catchUpCloses, finalCloses, mendingCloses } from '../src/sources/close-messages.js';
import { LocalStore } from '../src/store/local-store.js';
import { skipCommitted, type InputBatch } from '../src/store/resume.js';
import type { SqliteStore } from '../src/store/sqlite-store.js';
import { symbols, symbolsAndBooks } from './stages/processors.js';
import { pull } from './stages/pull.js';
import { withQuietCloses } from './stages/quiet-closes.js';
import { awaiting, commit, publish, step } from './stages/stages.js';
import { finishDeadline, untilStopped } from './stages/stopping.js';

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

interface ReplayBatch extends InputBatch {
  readonly hasMore?: boolean;
  readonly caughtUpMs?: number;
}

async function* allBatches(
  { inputs, keepOpen, store, log }: Replay,
  engine: Engine,
  resumeMarks: Map<string, string>,
): AsyncGenerator<ReplayBatch> {
  if (engine.rules.updateRules) yield { envelopes: catchUpCloses(engine) };
  for (const { batches, isLive, isAtHand } of inputs) {
    const unread = store ? skipCommitted(batches, resumeMarks, log) : batches;
    if (isLive)
      for await (const batch of withQuietCloses(unread, engine)) yield { ...batch, caughtUpMs: Date.now() };
    else for await (const batch of unread) yield { ...batch, hasMore: isAtHand };
    yield { envelopes: [] };
  }
  yield keepOpen
    ? { envelopes: mendingCloses(engine) }
    : { envelopes: finalCloses(engine), caughtUpMs: Infinity };
}

/** What was read before a stop, or before a row that cannot be read, is not held back. */
async function* endingInCommit(batches: AsyncIterable<ReplayBatch>): AsyncGenerator<ReplayBatch> {
  try {
    yield* batches;
  } finally {
    yield { envelopes: [] };
  }
}

/** For an input that has ended with its days left open, and so with no deadline. */
function warnOfWaits({ runners }: BookEngine, log: Log): void {
  for (const [book, { awaited }] of runners) {
    const [first, ...others] = awaited.symbols;
    const names = others.length > 0 ? `${first} and ${others.length} more` : first;
    if (first) log.warn(`the book ${book} is still waiting for ${names} to close ${formatDay(awaited.day)}`);
  }
}

export async function replay(given: Replay): Promise<void> {
  const { positions = [], sink, fitter, monitor, log, stop } = given;
  const { settings } = monitor;
  const hasBooks = positions.length > 0;
  const store = new LocalStore(given.store, hasBooks);
  const books = hasBooks ? new BookEngine(bookRulesFrom(settings), store.bookDocuments) : undefined;
  store.bookDocuments.clear();
  const rules = { ...rulesFrom(settings), updateRules: books && updateRulesFrom(settings, positions) };
  const engine = new Engine(rules, fitter, store.states, { formerNames: store.formerNames });
  await monitor.show(engine);
  if (books) monitor.books.show(books);
  monitor.metrics.restores.inc(Number(store.states.length > 0));
  monitor.health = HEALTHY;

  const source = endingInCommit(untilStopped(allBatches(given, engine, store.resumeMarks), stop));
  const stages = pipe(
    tap(({ progress }: ReplayBatch) => store.mark(progress)),
    step<ReplayBatch>(books ? symbolsAndBooks(engine, books, positions) : symbols(engine)),
    commit<ReplayBatch>(store),
    publish(monitor),
    awaiting(({ events, bookEvents }) => sink(events, bookEvents)),
  );
  await lastValueFrom(pull(source, stages).pipe(takeUntil(finishDeadline(stop))), {
    defaultValue: undefined,
  });
  if (books && !stop.aborted) warnOfWaits(books, log);
}
