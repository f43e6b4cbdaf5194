// What is shown of a book. It is copied at each commit, so that no scrape sees state that may yet be undone.
import type { BookRunner } from '../../books/book-runner.js';
import type { BookTerms } from '../../books/context.js';
import type { BookBreach, Figures, Holding, ScoredBookDay } from '../../books/state.js';
import { recordOf } from '../../evaluation/outcomes.js';
import type { Day } from '../../market/time.js';
import { labelText } from '../metrics/exposition.js';
import { liveRecord, type LiveRecord } from './live-record.js';

export interface BookSnapshot extends BookTerms {
  readonly book: string;
  readonly labels: string;
  readonly model: string;
  /** These two are undefined until its first day is complete. */
  readonly asOf: Day | undefined;
  readonly figures: Figures | undefined;
  /** Of the positions as they are now. */
  readonly current: Figures | undefined;
  readonly holdings: readonly Holding[];
  /** Since the last close, on that close's positions. Undefined while the forecast covers nothing. */
  readonly profit: number | undefined;
  readonly breaches: readonly BookBreach[];
  readonly scored: readonly ScoredBookDay[];
  readonly backtests: readonly LiveRecord[];
}

export function bookSnapshotOf(
  { context: { rules, book }, profit }: BookRunner,
  earlier: BookSnapshot | undefined,
): BookSnapshot {
  const { name, header, standing, scored } = book;
  const { currency, varLimit } = rules.termsOf(name);
  // A day that is scored again is a new object.
  const isSameRecord =
    earlier?.scored.length === scored.length && scored.every((day, i) => day === earlier.scored[i]);
  return {
    book: name,
    labels: labelText({ book: name }),
    model: rules.model,
    currency,
    varLimit,
    asOf: standing ? (header.asOf ?? undefined) : undefined,
    figures: standing?.figures,
    current: header.current ?? standing?.figures,
    holdings: standing?.holdings ?? [],
    profit: standing?.figures.risk.length ? profit.total : undefined,
    breaches: [...header.breaches],
    scored: isSameRecord ? earlier.scored : [...scored],
    backtests: isSameRecord
      ? earlier.backtests
      : rules.levels.map((level) => liveRecord(recordOf(scored, level), header.exceedances[level] ?? 0)),
  };
}
