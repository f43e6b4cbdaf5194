// The live page: asks the API for what the reader has chosen, every second.
import { SORT_KEYS } from '../../view/api.js';
import { byId } from '../common/dom.js';
import { LiveTable } from '../common/live-table.js';
import { Books } from './books.js';
import { choicesIn, queryOf, type Choices } from './choices.js';
import {
  asInTable,
  fetchBook,
  fetchBooks,
  fetchSymbol,
  fetchSymbols,
  PAGE_ROWS,
  RefusedChoice,
} from './client.js';
import { Detail } from './detail.js';
import { orderingAfter, orderingOf } from './ordering.js';
import { showOverview } from './overview.js';
import { Pager } from './pager.js';
import { Status } from './status.js';
import { SYMBOL_LAYOUT } from './symbol-layout.js';

const REFRESH_MS = 1000;
const GIVE_UP_MS = 20_000;

const status = new Status();
const detail = new Detail();
const search = byId('search', HTMLInputElement);
const table = new LiveTable(byId('symbols', HTMLTableElement), SYMBOL_LAYOUT, { sortBy, open });
const pager = new Pager(byId('symbol-pager', HTMLElement), PAGE_ROWS, (offset) => choose({ offset }));
const books = new Books(choose, open);
let choices = choicesIn('');
let asking: AbortController | undefined;

/** Draws only once it has every reply, so that the tables and the charts never mix two choices. */
async function load(signal: AbortSignal): Promise<void> {
  const [list, bookList, book] = await Promise.all([
    fetchSymbols(choices, signal),
    fetchBooks(choices, signal),
    fetchBook(choices, signal),
  ]);
  if (bookList.books.length === 0 && Number(choices.bookOffset) > 0) return choose({ bookOffset: '' });
  if (book?.positions.length === 0 && Number(choices.positionOffset) > 0)
    return choose({ positionOffset: '' });
  if (list.symbols.length === 0 && Number(choices.offset) > 0) return choose({ offset: '' });
  // The chart starts with the riskiest symbol, and then stays with it.
  choices = { ...choices, symbol: choices.symbol || (list.symbols.at(0)?.symbol ?? '') };
  const opened = choices.symbol === '' ? undefined : await fetchSymbol(choices, signal);
  signal.throwIfAborted();
  byId('figures', HTMLElement).hidden = false;
  books.show(bookList, book, choices);
  showOverview(list, choices.chartModel);
  const none = list.counts.symbols === 0 ? 'No symbol has been seen yet.' : 'No symbol matches the search.';
  pager.show(Number(choices.offset), list.matched, none);
  table.show(
    list.symbols.map((row) => ({ ...row, simulated: list.simulated, level: list.level })),
    { ...orderingOf(choices, SORT_KEYS), opened: choices.symbol },
  );
  detail.show(choices.symbol, opened && asInTable(opened, list));
  status.answered(list);
}

async function refresh(): Promise<void> {
  asking?.abort();
  const own = (asking = new AbortController());
  const deadline = setTimeout(() => own.abort(), GIVE_UP_MS);
  try {
    await load(own.signal);
  } catch (error) {
    if (asking !== own) return;
    if (!(error instanceof RefusedChoice)) return status.failed();
    adopt({ ...choicesIn(''), symbol: choices.symbol, book: choices.book }, error.message);
  } finally {
    clearTimeout(deadline);
    if (asking === own) asking = undefined;
  }
}

function adopt(next: Choices, refusal = ''): void {
  choices = next;
  status.refusal = refusal;
  if (search.value !== next.search) search.value = next.search;
  const query = queryOf(next);
  history.replaceState(null, '', query === '' ? location.pathname : `#${query}`);
  void refresh();
}

function choose(changes: Partial<Choices>): void {
  if ('offset' in changes) byId('symbols', HTMLElement).parentElement?.scrollTo({ top: 0 });
  if ('bookOffset' in changes) byId('books', HTMLElement).parentElement?.scrollTo({ top: 0 });
  adopt({ ...choices, ...changes });
}

function sortBy(key: string): void {
  choose({ ...orderingAfter(key, orderingOf(choices, SORT_KEYS)), offset: '' });
}

function open(symbol: string): void {
  choose({ symbol });
  byId('detail', HTMLElement).scrollIntoView({ block: 'nearest' });
}

function poll(): void {
  status.show();
  if (asking === undefined && !status.isPaused && !document.hidden) void refresh();
}

for (const name of ['level', 'side', 'model', 'chartModel']) {
  const select = byId(name, HTMLSelectElement);
  select.addEventListener('change', () =>
    choose({ ...(name === 'model' && { chartModel: '' }), [name]: select.value }),
  );
}
search.addEventListener('input', () => choose({ search: search.value, offset: '' }));
byId('pause', HTMLElement).addEventListener('click', () => {
  status.isPaused = !status.isPaused;
  poll();
});
addEventListener('hashchange', () => adopt(choicesIn(location.hash)));
document.addEventListener('visibilitychange', poll);
setInterval(poll, REFRESH_MS);
adopt(choicesIn(location.hash));
