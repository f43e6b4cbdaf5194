import type { EngineBatch } from './stages.js';

/** Each commit writes every symbol that had a tick, so a backlog is committed only this often. */
const MOST_UNCOMMITTED_MS = 500;
/** Not at once, as a commit for each batch would make the backlog grow, and the next breach later. */
const MOST_URGENT_MS = 100;
const MOST_UNCOMMITTED_OUTPUT = 2000;

/** What has arisen since the last commit. */
export interface Uncommitted {
  /** Of events and shares. */
  readonly outputCount: number;
  /** Whether someone is waiting for any of it. */
  readonly isUrgent?: boolean;
}

/** Breaks up a run of batches that each promise more, with an empty one that is committed. */
export async function* withTimelyCommits<Batch extends EngineBatch>(
  batches: AsyncIterable<Batch>,
  uncommitted: Uncommitted,
): AsyncGenerator<Batch> {
  let sinceMs: number | undefined;
  for await (const batch of batches) {
    sinceMs ??= performance.now();
    yield batch;
    if (batch.hasMore) {
      const isDue =
        uncommitted.outputCount >= MOST_UNCOMMITTED_OUTPUT ||
        performance.now() - sinceMs >= (uncommitted.isUrgent ? MOST_URGENT_MS : MOST_UNCOMMITTED_MS);
      if (!isDue) continue;
      yield { ...batch, envelopes: [], hasMore: false };
    }
    sinceMs = undefined;
  }
}
