import { correlatedBars } from '../support/books.ts';
import { dateAfter } from '../support/data.ts';
import { history, ofType, tick } from '../support/engine.ts';
import { served } from './served.ts';

export const BOOK_BARS = correlatedBars(['A', 'B', 'C'], 300);
export const AS_OF = BOOK_BARS.A.at(-1).date;
export const OPEN_DAY = dateAfter(AS_OF, 1);

/** A tick of the open day, at this share above the last close. */
export const moved = (symbol, share, minute = 10) =>
  tick(`${OPEN_DAY}T12:${minute}:00`, BOOK_BARS[symbol].at(-1).close * (1 + share), symbol);

export const eventsOf = (events, type, book) => ofType(events, type).filter((event) => event.book === book);

/** Books on the histories of A, B and C, and of YOUNG, which is too short for one. */
export async function servedBooks(context, books, options = {}) {
  const server = await served(context, { levels: [0.99, 0.95], ...options }, { books });
  const histories = Object.entries({ ...BOOK_BARS, YOUNG: BOOK_BARS.A.slice(-30) }).filter(([symbol]) =>
    Object.values(books).some((held) => symbol in held),
  );
  return { ...server, events: await server.send(histories.map(([symbol, bars]) => history(bars, symbol))) };
}
