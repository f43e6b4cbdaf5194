// The stages of every driver: `pipe(step(engine), commit(store), publish(monitor))`. Run them with `pull`, as an
// engine must stay idle until its last batch has been published.
import { concatMap, filter, pipe, tap, type OperatorFunction } from 'rxjs';
import { FatalError, messageOf } from '../../src/errors.js';
import type { Monitor } from '../../src/present/monitor.js';
import type { Changes, CommittedEvents, Output, Store } from '../../src/store/store.js';
import { CommitPace } from './commit-pace.js';

/** An engine, as the stages drive it. */
export interface Processor<Batch> {
  step(batch: Batch): AsyncIterable<Output>;
  /** Before a commit: any last output, and what has changed since the one before. */
  finish(batch: Batch): Promise<Output & Changes> | (Output & Changes);
}

/** A piece of output. The last one before a commit has the changes too, and the batch that they reach up to. */
type Stepped<Batch> = Output & Changes & { readonly batch?: Batch };

/** It has no changes if there was nothing to commit. */
export type Committed<Batch> = Pick<CommittedEvents, 'events' | 'bookEvents'> &
  Changes & { readonly batch: Batch };

/** A batch with `hasMore` promises that another follows at once, so that the two may be committed together. */
export function step<Batch extends object & { readonly hasMore?: boolean }>(
  engine: Processor<Batch>,
  pace = new CommitPace(),
): OperatorFunction<Batch, Stepped<Batch>> {
  return concatMap(async function* (batch) {
    try {
      pace.begin();
      for await (const output of engine.step(batch)) {
        pace.note(output);
        yield output;
      }
      if (pace.isCommitDue(batch.hasMore)) yield { ...(await engine.finish(batch)), batch };
    } catch (error) {
      // An engine is deterministic, so a second try would only fail again.
      if (error instanceof FatalError) throw error;
      throw new FatalError(`the engine failed: ${messageOf(error)}`, { cause: error });
    }
  });
}

export function commit<Batch>(store: Store<Batch>): OperatorFunction<Stepped<Batch>, Committed<Batch>> {
  return pipe(
    tap((output) => store.add(output)),
    filter((piece): piece is Changes & { batch: Batch } => piece.batch !== undefined),
    concatMap(async ({ symbols, books, batch }) => {
      const kept = await store.commit({ symbols, books }, batch);
      return {
        events: kept?.events ?? [],
        bookEvents: kept?.bookEvents ?? [],
        ...(kept && { symbols, books }),
        batch,
      };
    }),
  );
}

/** Shows what has been committed, on the page and in the metrics. */
export function publish<Batch>(monitor: Monitor): OperatorFunction<Committed<Batch>, Committed<Batch>> {
  return awaiting(async ({ events, bookEvents, symbols, books }) => {
    if (symbols) await monitor.committed(symbols, events);
    if (books) monitor.books.committed(books, bookEvents);
  });
}

/** Passes each item on once the action is done with it. */
export function awaiting<Item>(action: (item: Item) => Promise<void> | void): OperatorFunction<Item, Item> {
  return concatMap(async (item) => {
    await action(item);
    return item;
  });
}
