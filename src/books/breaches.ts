import { formatDay, formatTime } from '../market/time.js';
import { eventHead, type BookContext } from './context.js';
import type { BookBreach, Figures } from './state.js';

export function hasBreach(
  { book }: BookContext,
  { day, level, when }: Pick<BookBreach, 'day' | 'level' | 'when'>,
): boolean {
  return book.header.breaches.some(
    (other) => other.day === day && other.level === level && other.when === when && !other.hasEnded,
  );
}

/** Once for each day, level and kind. */
export function raiseBreach(
  context: BookContext,
  breach: BookBreach,
  coverage: number,
  timeMs?: number,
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
    ),
    date,
    ...figures,
    coverage,
    ...(timeMs !== undefined && { time: formatTime(timeMs) }),
  });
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
