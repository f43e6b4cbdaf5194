import type { Tracked } from '../../engine/engine.js';
import type { OpenDay, SymbolState } from '../../engine/state/state.js';
import type { Day } from '../../market/time.js';
import { snapshotOf, type SymbolSnapshot, type SnapshotOptions } from './symbol-snapshot.js';

type Mutable<Fields> = { -readonly [Name in keyof Fields]: Fields[Name] };

/** A symbol as of its last commit. Most commits only move its price, in place; `snapshotOf` is the plain version. */
export class CommittedSymbol {
  private shown: Mutable<SymbolSnapshot>;
  /** The state that the snapshot was built from. */
  private dailyRevision = -1;
  private openDay: Day | undefined;
  private breached = { count: 0, low: NaN, high: NaN };

  /** `committedMs` is undefined for state that was restored. */
  constructor(
    private readonly tracked: Tracked,
    private readonly options: SnapshotOptions,
    committedMs: number | undefined,
  ) {
    this.shown = this.rebuild(undefined, committedMs);
  }

  /** A copy that later commits do not reach. */
  get snapshot(): SymbolSnapshot {
    return { ...this.shown };
  }

  /** This and `update` take the tracked symbol's state, which the caller already has. */
  isDailyOutdated({ dailyRevision }: SymbolState): boolean {
    return dailyRevision !== this.dailyRevision;
  }

  update(state: SymbolState, committedMs: number): void {
    const { shown } = this;
    const { clockMs, open: days } = state.intraday;
    const open = days.at(0);
    if (
      open === undefined ||
      open.day !== this.openDay ||
      this.isDailyOutdated(state) ||
      this.hasNewLoss(open)
    ) {
      this.shown = this.rebuild(shown, committedMs);
      return;
    }
    if (clockMs > shown.clockMs) shown.heardMs = committedMs;
    shown.clockMs = clockMs;
    shown.price = open.close;
  }

  private hasNewLoss(open: OpenDay): boolean {
    if (open.breached.length === 0) return false;
    const { count, low, high } = this.breached;
    return open.breached.length !== count || open.low !== low || open.high !== high;
  }

  private rebuild(earlier: SymbolSnapshot | undefined, committedMs: number | undefined): SymbolSnapshot {
    const { state } = this.tracked;
    const open = state.intraday.open.at(0);
    this.dailyRevision = state.dailyRevision;
    this.openDay = open?.day;
    if (open) this.breached = { count: open.breached.length, low: open.low, high: open.high };
    return snapshotOf(this.tracked, this.options, earlier, committedMs);
  }
}
