// The breaches that a scrape shows.
import type { EngineEvent } from '../../engine/events.js';
import { dayBreachOf } from '../../engine/standing-breaches.js';
import type { DayBreach } from '../../engine/state.js';
import { formatDay, parseDay } from '../../market/time.js';
import type { AlertLimits } from '../../settings/alert-limits.js';
import { labelText, type Family } from './exposition.js';
import type { SymbolSnapshot } from './snapshot.js';

export interface ShownBreach extends DayBreach {
  readonly symbol: string;
}

/** A backlog can close several days between two scrapes. Their breaches stay this long, so that one sees them. */
const LEAST_SHOWN_MS = 600_000;
const MOST_REMEMBERED = 20_000;
/** A symbol that has stopped trading has no next close to end its breach. */
const MOST_DAYS_BEHIND = 7;

export function breachFamily({ isOnCall }: AlertLimits): Family<ShownBreach> {
  return {
    name: 'breach',
    help: 'Loss, VaR and ES of each breach of a watched limit on the open day or the last closed one.',
    series(breach, emit) {
      const { symbol, model, level, side, when, day } = breach;
      const labels = labelText({
        symbol,
        model,
        level,
        side,
        when,
        date: formatDay(day),
        pages: String(isOnCall(symbol)),
      });
      for (const figure of ['loss', 'var', 'es'] as const)
        emit(`${labels},figure="${figure}"`, breach[figure]);
    },
  };
}

function keyOf({ symbol, day, side, when }: ShownBreach): string {
  return `${symbol},${day},${side},${when}`;
}

export class BreachBoard {
  /** Oldest first. */
  private readonly recent = new Map<string, { breach: ShownBreach; committedMs: number }>();

  constructor(private readonly limits: AlertLimits) {}

  note(events: readonly EngineEvent[], nowMs: number): void {
    for (const event of events) {
      if (event.type !== 'breach' || !this.isWatched(event)) continue;
      const breach = { symbol: event.symbol, ...dayBreachOf(Number(parseDay(event.date)), event) };
      this.recent.set(keyOf(breach), { breach, committedMs: nowMs });
    }
    this.forgetOld(nowMs);
  }

  shown(snapshots: readonly SymbolSnapshot[], nowMs: number): ShownBreach[] {
    this.forgetOld(nowMs);
    const all = new Map<string, ShownBreach>();
    for (const [key, { breach }] of this.recent) all.set(key, breach);
    const latestDay = snapshots.reduce((latest, { daily }) => Math.max(latest, daily.asOf), -Infinity);
    for (const { symbol, breaches } of snapshots) {
      for (const standing of breaches) {
        if (!this.isWatched(standing) || standing.day < latestDay - MOST_DAYS_BEHIND) continue;
        const breach = { symbol, ...standing };
        const key = keyOf(breach);
        all.set(key, breach);
        // It lingers with its worst loss, and not with the one that crossed the limit.
        const remembered = this.recent.get(key);
        if (remembered) remembered.breach = breach;
      }
    }
    return [...all.values()];
  }

  private isWatched({ model, level, side }: Pick<DayBreach, 'model' | 'level' | 'side'>): boolean {
    return model === this.limits.model && level === this.limits.level && this.limits.sides.includes(side);
  }

  private forgetOld(nowMs: number): void {
    for (const [key, { committedMs }] of this.recent) {
      if (this.recent.size <= MOST_REMEMBERED && nowMs - committedMs < LEAST_SHOWN_MS) return;
      this.recent.delete(key);
    }
  }
}
