import { concatMap, type OperatorFunction } from 'rxjs';
import type { BatchResult, Engine } from '../src/engine/engine.js';
import { FatalError, messageOf } from '../src/errors.js';
import type { Envelope } from '../src/market/messages.js';

/** An engine is deterministic, so a second try would only fail again. */
export function engineFailure(error: unknown): never {
  throw error instanceof FatalError
    ? error
    : new FatalError(`the engine failed: ${messageOf(error)}`, { cause: error });
}

/** Steps the engine through each batch, and passes the batch on with its result. */
export function throughEngine<Batch extends { readonly envelopes: readonly Envelope[] }>(
  engine: Engine,
): OperatorFunction<Batch, Batch & BatchResult> {
  return concatMap(async (batch) => ({
    ...batch,
    ...(await engine.process(batch.envelopes).catch(engineFailure)),
  }));
}

/** Passes each item on once the action is done with it. */
export function awaiting<Item>(action: (item: Item) => Promise<void> | void): OperatorFunction<Item, Item> {
  return concatMap(async (item) => {
    await action(item);
    return item;
  });
}
