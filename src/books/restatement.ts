// Telling what corrections have changed in a book: its outcomes, its counts and its breaches.
import { formatDay, type Day } from '../market/time.js';
import { amendBreach, countExceedance, intradayLosses, type BreachKey } from './breaches.js';
import { eventHead, namedSymbols, type BookContext } from './context.js';
import type { Corrections } from './corrections.js';
import type { DayResult } from './events.js';
import { emitOutcome, forgetOldDays, incompleteSymbols, isExceeded, keepDay } from './record.js';
import { rescoreDays, type RescoredDay, type Rescoring } from './rescoring.js';
import type { BookBreach, ScoredBookDay } from './state.js';

function resultOf({ profit, coverage, partial }: ScoredBookDay): DayResult {
  return { profit, coverage, ...(partial && { partial }) };
}

/** A day of which only the high or the low has changed keeps its outcome. */
function hasNewOutcome({ before, after }: RescoredDay): boolean {
  const textOf = (day: ScoredBookDay): string => JSON.stringify([resultOf(day), incompleteSymbols(day)]);
  return before === undefined || textOf(before) !== textOf(after);
}

/** One batch of corrections to one book. It takes a revision only if it has something to tell. */
export class Restatement {
  private readonly rescoring: Rescoring;
  private readonly symbols: string[];
  private revision: number | undefined;

  constructor(
    private readonly context: BookContext,
    corrections: Corrections,
  ) {
    this.rescoring = rescoreDays(context, corrections);
    this.symbols = namedSymbols(new Set([...this.rescoring.symbols, ...corrections.current]));
  }

  /** Emits the `restated` event the first time, and returns its revision. */
  announce(): number {
    if (this.revision !== undefined) return this.revision;
    const { context, symbols } = this;
    const { book } = context;
    const { days, notRescored } = this.rescoring;
    const revision = (this.revision = book.header.restatements = (book.header.restatements ?? 0) + 1);
    context.documents.header(book);
    context.emit({
      type: 'restated',
      ...eventHead(context, 'restated', revision),
      revision,
      symbols,
      days: days.filter(hasNewOutcome).map(({ before, after }) => ({
        date: formatDay(after.day),
        before: before ? resultOf(before) : null,
        after: resultOf(after),
      })),
      ...(notRescored.length > 0 && { notRescored: notRescored.map(formatDay) }),
    });
    return revision;
  }

  settlePastDays(): void {
    const { context, rescoring } = this;
    if (rescoring.notRescored.length > 0) this.announce();
    for (const day of rescoring.days) {
      if (hasNewOutcome(day)) emitOutcome(context, day.after, day.asOf, this.announce());
      if (!day.after.history) this.settleExceedances(day);
      keepDay(context, this.withIntradayBreachesSettled(day.after));
    }
    forgetOldDays(context);
  }

  /** After the forecast has been made again. The breaches' worst losses have already been corrected. */
  settleOpenDay(day: Day, loss: number): void {
    const { header, standing } = this.context.book;
    for (const { level, loss: worstLoss } of intradayLosses(header, day)) {
      const figure = standing?.figures.risk.find((each) => each.level === level);
      if (figure === undefined) continue;
      const key = { day, level, when: 'intraday' } as const;
      const worst = Math.max(loss, worstLoss);
      if (worst > figure.var) {
        amendBreach(this.context, key, { var: figure.var, es: figure.es, loss: worst, worstLoss: worst });
        continue;
      }
      header.withdrawn = [...(header.withdrawn ?? []), { day, level }];
      this.withdraw(key);
    }
  }

  /** After the valuations, for a breach of the limit that stood before them. */
  settleLimit(breach: BookBreach, havePositionsChanged: boolean): void {
    const { header, standing } = this.context.book;
    const [atClose, now] = [standing?.figures, header.current ?? standing?.figures].map((figures) =>
      figures?.risk.find(({ level }) => level === breach.level),
    );
    if (!atClose || !now) return;
    const { limit = Infinity } = breach;
    if (now.var > limit) return amendBreach(this.context, breach, { var: now.var, es: now.es });
    // A breach that ended as positions were cut was real while it lasted.
    const hasEnded = header.breaches.every(({ when, hasEnded }) => when !== 'limit' || hasEnded);
    if (hasEnded && atClose.var <= limit && !havePositionsChanged) this.withdraw(breach);
  }

  private settleExceedances({ before, after }: RescoredDay): void {
    const { context } = this;
    const { exceedances } = context.book.header;
    for (const figure of after.risk) {
      const key = { day: after.day, level: figure.level, when: 'close' } as const;
      const [was, is] = [before !== undefined && isExceeded(before, figure), isExceeded(after, figure)];
      if (was && is) amendBreach(context, key, { loss: -after.profit });
      else if (is) countExceedance(context, after, figure, this.announce());
      else if (was) {
        exceedances[figure.level] = Math.max(0, (exceedances[figure.level] ?? 0) - 1);
        this.withdraw(key);
      }
    }
  }

  private withIntradayBreachesSettled(scored: ScoredBookDay): ScoredBookDay {
    const intraday = scored.intraday?.filter(({ level, loss }) => {
      const key = { day: scored.day, level, when: 'intraday' } as const;
      const worst = Math.max(loss, -scored.profit);
      const stands = scored.risk.some((figure) => figure.level === level && worst > figure.var);
      if (stands) amendBreach(this.context, key, { loss: worst, worstLoss: worst });
      else this.withdraw(key);
      return stands;
    });
    return { ...scored, intraday };
  }

  private withdraw(breach: BreachKey): void {
    const { context, symbols } = this;
    const { day, level, when } = breach;
    const [date, revision] = [formatDay(day), this.announce()];
    amendBreach(context, breach, null);
    context.emit({
      type: 'withdrawn',
      ...eventHead(context, 'withdrawn', date, level, when, `revision${revision}`),
      date,
      level,
      when,
      revision,
      symbols,
    });
  }
}
