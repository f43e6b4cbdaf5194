import { setting } from './definition.js';
import { entriesKind, numberKind, textKind } from './kinds.js';

export interface BookEntry {
  readonly name: string;
  readonly currency?: string;
  readonly varLimit?: number;
  readonly positions?: readonly {
    readonly symbol: string;
    readonly value?: number;
    readonly quantity?: number;
  }[];
}

const name = textKind('text that is not empty', /\S/);
const topic = textKind('up to 240 letters, digits, dots, dashes and underscores', /^[\w.-]{0,240}$/);
const amount = numberKind(-1e18, 1e18);
const books = entriesKind<BookEntry>({
  name,
  'currency?': textKind('three to eight capitals', /^[A-Z]{3,8}$/),
  'varLimit?': numberKind(0, 1e18),
  'positions?': entriesKind({ symbol: name, 'value?': amount, 'quantity?': amount }),
});

export const BOOK_DEFINITIONS = {
  books: setting(books, [], "books' currencies, limits and positions"),
  positions: setting(textKind(), '', 'CSV file of positions, as book,symbol,value or book,symbol,quantity'),
  positionsTopic: setting(topic, '', 'compacted topic of positions'),
  bookDeadlineSeconds: setting(numberKind(1, 1e6), 600, "how long a book's day waits for a symbol's close"),
  markSeconds: setting(
    numberKind(0, 86_400),
    30,
    'least time between two marks of a price that has hardly moved',
  ),
  sharesTopic: setting(topic, '', 'topic of what the books need of the symbols; GROUP.shares if empty'),
  booksTopic: setting(topic, '', "topic of the books' events; GROUP.books if empty"),
  bookStateTopic: setting(topic, '', "compacted topic of the books' state; GROUP.books.state if empty"),
};
