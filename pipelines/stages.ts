import { concatMap, filter, map, pipe, type OperatorFunction } from 'rxjs';
import type { BatchResult, Engine } from '../src/engine/engine.js';
import { FatalError, messageOf } from '../src/errors.js';
import type { Envelope } from '../src/market/messages.js';

/** An engine is deterministic, so a second try would only fail again. */
export function engineFailure(error: unknown): never {
  throw error instanceof FatalError
    ? error
    : new FatalError(`the engine failed: ${messageOf(error)}`, { cause: error });
}

/** Each commit writes every symbol that had a tick, so a backlog is committed only this often. */
const MOST_UNCOMMITTED_MS = 500;
const MOST_UNCOMMITTED_EVENTS = 2000;

export interface EngineBatch {
  readonly envelopes: readonly Envelope[];
  /** A promise that another batch follows at once, so that the two may be committed together. */
  readonly hasMore?: boolean;
}

/** Steps the engine through each batch, and passes the batch on with its result, which covers any held back before it. */
export function throughEngine<Batch extends EngineBatch>(
  engine: Engine,
): OperatorFunction<Batch, Batch & BatchResult> {
  let sinceMs: number | undefined;
  return pipe(
    awaiting(({ envelopes }: Batch) => {
      sinceMs ??= performance.now();
      return engine.absorb(envelopes).catch(engineFailure);
    }),
    filter(
      ({ hasMore }) =>
        !hasMore ||
        performance.now() - (sinceMs ?? 0) >= MOST_UNCOMMITTED_MS ||
        engine.outputCount >= MOST_UNCOMMITTED_EVENTS,
    ),
    map((batch) => {
      sinceMs = undefined;
      return { ...batch, ...engine.result() };
    }),
  );
}

/** Passes each item on once the action is done with it. */
export function awaiting<Item>(action: (item: Item) => Promise<void> | void): OperatorFunction<Item, Item> {
  return concatMap(async (item) => {
    await action(item);
    return item;
  });
}
