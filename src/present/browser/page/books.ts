import { BOOK_SORT_KEYS, type BookReply, type BooksReply } from '../../view/book-api.js';
import { levelText } from '../../view/format.js';
import { moneyDecimalsFor } from '../../view/money.js';
import { byId, element, fill } from '../common/dom.js';
import type { LimitSeries } from '../common/limit-chart.js';
import { LiveTable } from '../common/live-table.js';
import { moneyUnit } from '../common/unit.js';
import { bookFlags } from './book-cells.js';
import { BOOK_LAYOUT, POSITION_LAYOUT } from './book-layout.js';
import { bookNotes } from './book-notes.js';
import type { Choices, Choose } from './choices.js';
import { PAGE_ROWS, POSITION_ROWS } from './client.js';
import { DaysChart, limitColumns } from './days-chart.js';
import { orderingAfter, orderingOf } from './ordering.js';
import { Pager } from './pager.js';

function seriesOf({ days, var: latestVar }: BookReply): LimitSeries {
  return {
    unit: moneyUnit(moneyDecimalsFor(latestVar ?? days.at(-1)?.var ?? null)),
    side: 'long',
    outcomes: days.map(({ profit }) => profit),
    ...limitColumns(days),
  };
}

/** The table of books and the chosen one's detail, which are hidden while there is neither. */
export class Books {
  private readonly table;
  private readonly pager;
  private readonly positions;
  private readonly positionPager;
  private readonly chart = new DaysChart(byId('book-chart', HTMLElement));
  private ordering = orderingOf({ sort: '', order: '' }, BOOK_SORT_KEYS);

  constructor(choose: Choose, openSymbol: (symbol: string) => void) {
    this.table = new LiveTable(byId('books', HTMLTableElement), BOOK_LAYOUT, {
      sortBy: (key) => {
        const { sort, order } = orderingAfter(key, this.ordering);
        choose({ bookSort: sort, bookOrder: order, bookOffset: '' });
      },
      open: (book) => choose({ book, positionOffset: '' }),
    });
    this.pager = new Pager(byId('book-pager', HTMLElement), PAGE_ROWS, (bookOffset) =>
      choose({ bookOffset }),
    );
    this.positions = new LiveTable(byId('positions', HTMLTableElement), POSITION_LAYOUT, {
      open: openSymbol,
    });
    this.positionPager = new Pager(byId('position-pager', HTMLElement), POSITION_ROWS, (positionOffset) =>
      choose({ positionOffset }),
    );
    const level = byId('bookLevel', HTMLSelectElement);
    level.addEventListener('change', () => choose({ level: level.value }));
    byId('book-close', HTMLElement).addEventListener('click', () => choose({ book: '', positionOffset: '' }));
  }

  show(list: BooksReply, opened: BookReply | undefined, choices: Choices): void {
    const { bookCount, books, simulated, level, model } = list;
    byId('book-part', HTMLElement).hidden = bookCount === 0 && choices.book === '';
    const limitLevel = books.at(0)?.current.level ?? level;
    const limitNote = limitLevel === level ? '' : ` Limits are on the ${levelText(limitLevel)} VaR.`;
    fill(
      byId('book-scope', HTMLElement),
      `One-day ${levelText(level)} VaR and ES in money, from ${model}, of the positions at each book's last close.${limitNote} Choose a book for its chart and positions.`,
    );
    this.ordering = orderingOf({ sort: choices.bookSort, order: choices.bookOrder }, BOOK_SORT_KEYS);
    // The two replies are a moment apart, and a price in between must not make them disagree.
    const rows = books.map((row) => (row.book === opened?.book ? opened : { ...row, simulated, level }));
    this.table.show(rows, { ...this.ordering, opened: choices.book });
    this.pager.show(Number(choices.bookOffset), bookCount, 'This instance runs no books.');
    this.showBook(opened, choices);
  }

  private showBook(reply: BookReply | undefined, { book, positionOffset }: Choices): void {
    byId('book', HTMLElement).hidden = book === '';
    fill(byId('book-title', HTMLElement), element('bdi', '', book));
    fill(byId('book-flags', HTMLElement), ...(reply ? bookFlags(reply) : []));
    fill(
      byId('book-notes', HTMLElement),
      ...(reply ? bookNotes(reply) : [element('p', '', 'This instance has no such book.')]),
    );
    byId('position-part', HTMLElement).hidden = !reply?.positionCount;
    this.positions.show(reply?.positions.map((position) => ({ ...position, book: reply })) ?? []);
    this.positionPager.show(Number(positionOffset), reply?.positionCount ?? 0);
    this.chart.show(book, reply && seriesOf(reply));
  }
}
