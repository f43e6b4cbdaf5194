import type { Output } from '../../src/store/store.js';

/** Each commit writes every symbol that had a tick, so a backlog is committed only this often. */
const MOST_UNCOMMITTED_MS = 500;
const MOST_UNCOMMITTED_OUTPUT = 2000;

/** Decides when a backlog is committed. That is all that it affects, so it is not stored. */
export class CommitPace {
  private sinceMs: number | undefined;
  private outputCount = 0;
  private hasBreach = false;

  /** `breachMs` is how long a backlog that holds an intraday breach may wait. */
  constructor(private readonly breachMs = MOST_UNCOMMITTED_MS) {}

  begin(): void {
    this.sinceMs ??= performance.now();
  }

  note({ events = [], updates = [] }: Output): void {
    this.outputCount += events.length + updates.length;
    this.hasBreach ||= events.some((event) => event.type === 'breach' && event.when === 'intraday');
  }

  /** At the end of a batch. If so, it begins to count afresh. */
  isCommitDue(hasMore = false): boolean {
    const waitedMs = performance.now() - (this.sinceMs ?? 0);
    const mayWaitMs = this.hasBreach ? this.breachMs : MOST_UNCOMMITTED_MS;
    if (hasMore && waitedMs < mayWaitMs && this.outputCount < MOST_UNCOMMITTED_OUTPUT) return false;
    [this.sinceMs, this.outputCount, this.hasBreach] = [undefined, 0, false];
    return true;
  }
}
