import { namedSymbols } from '../../books/context.js';
import { atLimit } from '../../evaluation/outcomes.js';
import { alertLimitsOf } from '../../settings/alert-limits.js';
import { listingOf } from '../figures/positions.js';
import { known, knownRisk } from '../figures/standing.js';
import type { Monitor } from '../monitor.js';
import { BOOK_SORT_KEYS, type BookHeading, type BookReply, type BooksReply } from '../view/book-api.js';
import { engineStateOf } from './api.js';
import { bookDayRows, bookRow } from './book-rows.js';
import { ApiError, Query } from './query.js';
import { sortedBooks } from './sorting.js';

function headingOf(monitor: Monitor, query: Query): { heading: BookHeading; limitLevel: number } {
  const { model, level: limitLevel } = alertLimitsOf(monitor.settings);
  const level = query.choice('level', monitor.settings.levels);
  return { heading: { ...engineStateOf(monitor), model, level }, limitLevel };
}

export function booksReply(monitor: Monitor, parameters: URLSearchParams): BooksReply {
  const query = new Query(parameters, ['level', 'sort', 'order', 'offset', 'limit']);
  const { heading, limitLevel } = headingOf(monitor, query);
  const { sort, order } = query.ordering(BOOK_SORT_KEYS);
  const rows = monitor.books.snapshots().map((snapshot) => bookRow(snapshot, heading.level, limitLevel));
  return { ...heading, bookCount: rows.length, books: sortedBooks(rows, sort, order).slice(...query.page()) };
}

export function bookReply(monitor: Monitor, parameters: URLSearchParams): BookReply {
  const query = new Query(parameters, ['book', 'level', 'offset', 'limit']);
  const { heading, limitLevel } = headingOf(monitor, query);
  const page = query.page();
  const wanted = query.required('book');
  const snapshot = monitor.books.snapshots().find(({ book }) => book === wanted);
  if (snapshot === undefined) throw new ApiError(404, 'this instance has no such book');

  const { level } = heading;
  const { figures } = snapshot;
  const ahead = atLimit({ level }, figures?.horizon?.risk);
  const { leftOut, positions, incomplete } = listingOf(snapshot, level);
  return {
    ...heading,
    ...bookRow(snapshot, level, limitLevel),
    gross: known(figures?.gross),
    net: known(figures?.net),
    scenarios: known(figures?.scenarios),
    diversification: known(atLimit({ level }, figures?.risk)?.diversification),
    horizon:
      figures?.horizon && ahead
        ? { days: figures.horizon.days, ...knownRisk(ahead), tooFewScenarios: ahead.tooFewScenarios ?? false }
        : null,
    positionCount: figures ? positions.length : null,
    leftOut,
    ...(incomplete.length > 0 && { incomplete: namedSymbols(incomplete.map(({ symbol }) => symbol)) }),
    positions: positions.slice(...page),
    days: bookDayRows(snapshot, level),
  };
}
