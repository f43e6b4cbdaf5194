// The breaches that a scrape shows: those that stand, and those committed a short while ago.
import type { EngineEvent } from '../../engine/events.js';
import type { DayBreach } from '../../engine/state/state.js';
import { dayBreachOf } from '../../engine/ticks/standing-breaches.js';
import { formatDay, parseDay } from '../../market/time.js';
import type { AlertLimits } from '../../settings/alert-limits.js';
import type { SymbolSnapshot } from '../figures/symbol-snapshot.js';
import { labelText, type Family } from './exposition.js';
import { RecentBreaches } from './recent-breaches.js';

interface ShownBreach extends DayBreach {
  readonly symbol: string;
}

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

export class BreachBoard {
  private readonly recent = new RecentBreaches<ShownBreach, 'symbol' | 'day' | 'side' | 'when'>(
    ({ symbol, day, side, when }) => [symbol, day, side, when].join(),
  );

  constructor(private readonly limits: AlertLimits) {}

  note(events: readonly EngineEvent[], nowMs: number): void {
    for (const event of events) {
      if ((event.type !== 'breach' && event.type !== 'withdrawn') || !this.isWatched(event)) continue;
      const { symbol, side, when } = event;
      const day = Number(parseDay(event.date));
      if (event.type === 'withdrawn') this.recent.withdraw({ symbol, day, side, when });
      else this.recent.note([{ symbol, ...dayBreachOf(day, event) }], nowMs);
    }
  }

  forget(symbols: ReadonlySet<string>): void {
    if (symbols.size > 0) this.recent.forget(({ symbol }) => symbols.has(symbol));
  }

  shown(snapshots: readonly SymbolSnapshot[], nowMs: number): ShownBreach[] {
    const latestDay = snapshots.reduce((latest, { daily }) => Math.max(latest, daily.asOf), -Infinity);
    const standing = snapshots.flatMap(({ symbol, breaches }) =>
      breaches
        .filter((breach) => this.isWatched(breach) && breach.day >= latestDay - MOST_DAYS_BEHIND)
        .map((breach) => ({ symbol, ...breach })),
    );
    return this.recent.mergedWith(standing, nowMs);
  }

  private isWatched({ model, level, side }: Pick<DayBreach, 'model' | 'level' | 'side'>): boolean {
    return model === this.limits.model && level === this.limits.level && this.limits.sides.includes(side);
  }
}
