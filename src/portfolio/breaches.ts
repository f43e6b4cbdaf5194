import { formatDay, formatTime } from '../market/time.js';
import { eventHead, type BookContext } from './context.js';
import type { BookBreach, Figures } from './state.js';

export function hasBreach(
  { book }: BookContext,
  { day, level, when }: Pick<BookBreach, 'day' | 'level' | 'when'>,
): boolean {
  return book.header.breaches.some(
    (other) => other.day === day && other.level === level && other.when === when,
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
  context.book.header.breaches.push(breach);
  context.documents.header(context.book);
  context.emit({
    type: 'breach',
    ...eventHead(context, 'breach', date, breach.level, breach.when),
    date,
    ...figures,
    coverage,
    ...(timeMs !== undefined && { time: formatTime(timeMs) }),
  });
}

/** Its date is that of the close that the VaR was made from. */
export function checkVarLimit(context: BookContext, { risk, coverage }: Figures): void {
  const { rules, book } = context;
  const limit = rules.termsOf(book.name).varLimit;
  const figure = risk.find(({ level }) => level === rules.limitLevel);
  if (limit === undefined || figure === undefined || figure.var <= limit || book.header.asOf === null) return;
  raiseBreach(
    context,
    { day: book.header.asOf, level: figure.level, when: 'limit', var: figure.var, es: figure.es, limit },
    coverage,
  );
}
