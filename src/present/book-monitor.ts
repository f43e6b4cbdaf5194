import type { BookChanges, BookEngine } from '../books/book-engine.js';
import type { BookRunner } from '../books/book-runner.js';
import type { BreachKey } from '../books/breaches.js';
import type { BookEvent } from '../books/events.js';
import type { BookBreach } from '../books/state.js';
import { parseDay } from '../market/time.js';
import { bookSnapshotOf, type BookSnapshot } from './figures/book-snapshot.js';
import { BOOK_BREACH_FAMILY, bookFamilies } from './metrics/book-metrics.js';
import type { EngineMetrics } from './metrics/engine-metrics.js';
import { exposition } from './metrics/exposition.js';
import { RecentBreaches } from './metrics/recent-breaches.js';
import type { Warnings } from './warnings.js';

/** What the process shows of the books, while it is the one that runs them. */
export class BookMonitor {
  private engine: BookEngine | undefined;
  private readonly byName = new Map<string, BookSnapshot>();
  private readonly lingering = new RecentBreaches<BookBreach & { book: string }, 'book' | keyof BreachKey>(
    ({ book, day, level, when }) => [book, day, level, when].join(),
  );

  constructor(
    private readonly alertLevel: number,
    private readonly metrics: EngineMetrics,
    private readonly warnings: Warnings,
  ) {}

  show(engine: BookEngine): void {
    this.engine = engine;
    this.byName.clear();
    for (const runner of engine.runners.values()) this.refresh(runner);
  }

  committed({ engine, touched }: BookChanges, events: readonly BookEvent[]): void {
    if (engine !== this.engine) return;
    for (const runner of touched) this.refresh(runner);
    for (const event of events) {
      if (event.type === 'rejected') this.metrics.countRejection(event);
      if (event.type !== 'breach' && event.type !== 'withdrawn') continue;
      const day = Number(parseDay(event.date));
      if (event.type === 'breach') this.lingering.note([{ ...event, day }], Date.now());
      else this.lingering.withdraw({ ...event, day });
    }
    this.warnings.reviewBooks(events);
  }

  drop(engine: BookEngine): void {
    if (engine !== this.engine) return;
    this.engine = undefined;
    this.byName.clear();
  }

  /** By name. */
  snapshots(): BookSnapshot[] {
    return [...this.byName.values()].sort((a, b) => (a.book < b.book ? -1 : 1));
  }

  /** As of this call, whenever its pieces are read. */
  scrape(nowMs: number): AsyncGenerator<string>[] {
    const snapshots = this.snapshots();
    const standing = snapshots.flatMap(({ book, breaches }) =>
      breaches.filter(({ hasEnded }) => !hasEnded).map((breach) => ({ book, ...breach })),
    );
    const breaches = this.lingering
      .mergedWith(standing, nowMs)
      .filter(({ level }) => level === this.alertLevel);
    return [exposition(bookFamilies(this.alertLevel), snapshots), exposition([BOOK_BREACH_FAMILY], breaches)];
  }

  private refresh(runner: BookRunner): void {
    const { name, positions, standing } = runner.context.book;
    if (positions.size === 0 && standing === null) this.byName.delete(name);
    else this.byName.set(name, bookSnapshotOf(runner, this.byName.get(name)));
  }
}
