import { formatDay, formatTime, type Day } from '../market/time.js';
import { eventHead, type BookContext } from './context.js';
import type { BookBreach, BookHeader, BookRisk, Figures, ScoredBookDay } from './state.js';

export type BreachKey = Pick<BookBreach, 'day' | 'level' | 'when'>;

export function hasBreach({ book }: BookContext, { day, level, when }: BreachKey): boolean {
  return book.header.breaches.some(
    (other) => other.day === day && other.level === level && other.when === when && !other.hasEnded,
  );
}

/** Once for each day, level and kind. */
export function raiseBreach(
  context: BookContext,
  breach: BookBreach,
  coverage: number,
  { timeMs, revision }: { timeMs?: number; revision?: number } = {},
): void {
  if (hasBreach(context, breach)) return;
  const { day, ...figures } = breach;
  const date = formatDay(day);
  const { header } = context.book;
  header.breaches = [
    ...header.breaches.filter(({ hasEnded }) => !hasEnded || breach.when !== 'limit'),
    breach,
  ];
  context.documents.header(context.book);
  context.emit({
    type: 'breach',
    ...eventHead(
      context,
      'breach',
      date,
      breach.level,
      breach.when,
      ...(breach.when === 'limit' ? [++header.limitBreaches] : []),
      ...(revision === undefined ? [] : [`revision${revision}`]),
    ),
    date,
    ...figures,
    coverage,
    ...(timeMs !== undefined && { time: formatTime(timeMs) }),
    ...(revision !== undefined && { revision }),
  });
}

export function countExceedance(
  context: BookContext,
  { day, profit, coverage }: ScoredBookDay,
  figure: BookRisk,
  revision?: number,
): void {
  const { exceedances } = context.book.header;
  exceedances[figure.level] = (exceedances[figure.level] ?? 0) + 1;
  raiseBreach(context, { day, ...figure, when: 'close', loss: -profit }, coverage, { revision });
}

/** Gives a standing breach new figures, or with null takes it away. */
export function amendBreach(
  { book, documents }: BookContext,
  { day, level, when }: BreachKey,
  figures: Partial<BookBreach> | null,
): void {
  book.header.breaches = book.header.breaches.flatMap((breach) => {
    if (breach.day !== day || breach.level !== level || breach.when !== when) return breach;
    return figures === null ? [] : { ...breach, ...figures };
  });
  documents.header(book);
}

/** The levels that have an intraday breach on this day, each with the worst loss that was seen. */
export function intradayLosses({ breaches }: BookHeader, day: Day): { level: number; loss: number }[] {
  return breaches
    .filter((breach) => breach.day === day && breach.when === 'intraday')
    .map(({ level, loss = 0, worstLoss = loss }) => ({ level, loss: worstLoss }));
}

/** Its date is that of the close that the VaR was made from. It stands until a valuation is back within the limit. */
export function checkVarLimit(context: BookContext, { risk, coverage }: Figures): void {
  const { rules, book, documents } = context;
  const { header } = book;
  const limit = rules.termsOf(book.name).varLimit ?? Infinity;
  const figure = risk.find(({ level }) => level === rules.limitLevel);
  if (header.asOf === null) return;
  if (figure !== undefined && figure.var > limit) {
    const breach = {
      day: header.asOf,
      level: figure.level,
      when: 'limit',
      var: figure.var,
      es: figure.es,
      limit,
    } as const;
    return raiseBreach(context, breach, coverage);
  }
  if (!header.breaches.some(({ when, hasEnded }) => when === 'limit' && !hasEnded)) return;
  header.breaches = header.breaches.map((breach) =>
    breach.when === 'limit' ? { ...breach, hasEnded: true } : breach,
  );
  documents.header(book);
}
