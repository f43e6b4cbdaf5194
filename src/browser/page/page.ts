// The live page: asks the API for what the reader has chosen, every second.
import { SORT_KEYS, usualOrder } from '../../view/api.js';
import { byId } from '../common/dom.js';
import { LiveTable, type TableView } from '../common/live-table.js';
import { choicesIn, queryOf, type Choices } from './choices.js';
import { asInTable, fetchSymbol, fetchSymbols, PAGE_ROWS, RefusedChoice } from './client.js';
import { Detail } from './detail.js';
import { showOverview } from './overview.js';
import { Status } from './status.js';
import { SYMBOL_LAYOUT } from './symbol-layout.js';

const REFRESH_MS = 1000;
const GIVE_UP_MS = 20_000;

const status = new Status();
const detail = new Detail();
const search = byId('search', HTMLInputElement);
const table = new LiveTable(byId('symbols', HTMLTableElement), SYMBOL_LAYOUT, { sortBy, open });
let choices = choicesIn('');
let asking: AbortController | undefined;

function tableView(): TableView {
  const sort = choices.sort || SORT_KEYS[0];
  const order = choices.order === 'asc' || choices.order === 'desc' ? choices.order : usualOrder(sort);
  return { sort, order, opened: choices.symbol };
}

/** Draws only once it has both replies, so that the table and the chart never mix two choices. */
async function load(signal: AbortSignal): Promise<void> {
  const list = await fetchSymbols(choices, signal);
  if (list.symbols.length === 0 && Number(choices.offset) > 0) return choose({ offset: '' });
  // The chart starts with the riskiest symbol, and then stays with it.
  choices = { ...choices, symbol: choices.symbol || (list.symbols.at(0)?.symbol ?? '') };
  const opened = choices.symbol === '' ? undefined : await fetchSymbol(choices, signal);
  signal.throwIfAborted();
  byId('figures', HTMLElement).hidden = false;
  showOverview(list, Number(choices.offset), choices.chartModel);
  table.show(
    list.symbols.map((row) => ({ ...row, simulated: list.simulated, level: list.level })),
    tableView(),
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
    adopt({ ...choicesIn(''), symbol: choices.symbol }, error.message);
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
  adopt({ ...choices, ...changes });
}

function sortBy(sort: string): void {
  const now = tableView();
  choose({ sort, order: sort !== now.sort ? '' : now.order === 'asc' ? 'desc' : 'asc', offset: '' });
}

function open(symbol: string): void {
  choose({ symbol });
  byId('detail', HTMLElement).scrollIntoView({ block: 'nearest' });
}

function turnPage(rows: number): void {
  choose({ offset: String(Math.max(0, Number(choices.offset) + rows)) });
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
byId('previous', HTMLElement).addEventListener('click', () => turnPage(-PAGE_ROWS));
byId('next', HTMLElement).addEventListener('click', () => turnPage(PAGE_ROWS));
byId('pause', HTMLElement).addEventListener('click', () => {
  status.isPaused = !status.isPaused;
  poll();
});
addEventListener('hashchange', () => adopt(choicesIn(location.hash)));
document.addEventListener('visibilitychange', poll);
setInterval(poll, REFRESH_MS);
adopt(choicesIn(location.hash));
