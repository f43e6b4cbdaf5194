// The driver for everything but Kafka: files, standard input and the demo.
import { filter, lastValueFrom, pipe, takeUntil } from 'rxjs';
import { Engine } from '../src/engine/engine.js';
import type { EngineEvent } from '../src/engine/events.js';
import type { Fitter } from '../src/engine/fit-ledger.js';
import type { SymbolState } from '../src/engine/state.js';
import { finalCloses } from '../src/io/close-messages.js';
import type { Log } from '../src/io/log.js';
import { HEALTHY, type Monitor } from '../src/io/metrics/monitor.js';
import { Checkpointer } from '../src/io/store/checkpointer.js';
import { restore } from '../src/io/store/restore.js';
import { skipCommitted, type InputBatch } from '../src/io/store/resume.js';
import { readingState, type SqliteStore } from '../src/io/store/sqlite-store.js';
import { rulesFrom } from '../src/settings/rules.js';
import { pull } from './pull.js';
import { withQuietCloses } from './quiet.js';
import { awaiting, throughEngine } from './stages.js';
import { finishDeadline, untilStopped } from './stopping.js';

export interface ReplayInput {
  readonly batches: AsyncIterable<InputBatch>;
  /** Whether more may come after a silence, so that only the clock can close a day. */
  readonly isLive?: boolean;
}

export interface Replay {
  /** Read one after another. */
  readonly inputs: readonly ReplayInput[];
  readonly keepOpen: boolean;
  readonly store?: SqliteStore;
  /** Gets each batch's events once they are committed. */
  readonly sink: (events: readonly EngineEvent[]) => Promise<void> | void;
  readonly fitter: Fitter;
  readonly monitor: Monitor;
  readonly log: Log;
  readonly stop: AbortSignal;
}

function load(store: SqliteStore | undefined): { states: SymbolState[]; progress: Map<string, string> } {
  if (store === undefined) return { states: [], progress: new Map() };
  return readingState(store.folder, () => {
    const records = store.records();
    return {
      states: restore(records).states,
      progress: new Map([...records].filter(([key]) => !key.includes(','))),
    };
  });
}

export async function replay({
  inputs,
  keepOpen,
  store,
  sink,
  fitter,
  monitor,
  log,
  stop,
}: Replay): Promise<void> {
  const { states, progress } = load(store);
  const checkpointer = new Checkpointer(states);
  const engine = new Engine(rulesFrom(monitor.settings), fitter, states);
  await monitor.show(engine);
  monitor.metrics.restores.inc(Number(states.length > 0));
  monitor.health = HEALTHY;

  async function* allBatches(): AsyncGenerator<InputBatch> {
    for (const { batches, isLive } of inputs) {
      const unread = store ? skipCommitted(batches, progress, log) : batches;
      yield* isLive ? withQuietCloses(unread, engine) : unread;
    }
    if (!keepOpen) yield { envelopes: finalCloses(engine) };
  }

  const stages = pipe(
    filter((batch: InputBatch) => batch.envelopes.length > 0),
    throughEngine<InputBatch>(engine),
    awaiting((batch) => {
      store?.commit(
        [...checkpointer.changes(batch.touched, null), ...(batch.progress ? [batch.progress] : [])],
        batch.events,
      );
      return monitor.committed(engine, batch);
    }),
    awaiting((batch) => sink(batch.events)),
  );
  const flow = pull(untilStopped(allBatches(), stop), stages).pipe(takeUntil(finishDeadline(stop)));
  await lastValueFrom(flow, { defaultValue: undefined });
}
