import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  isBreach,
  SORT_KEYS,
  usualOrder,
  type Heading,
  type Selection,
  type SymbolReply,
  type SymbolsReply,
} from '../../view/api.js';
import type { Monitor } from '../metrics/monitor.js';
import { ApiError, Query } from './query.js';
import { dayRows, symbolRows } from './rows.js';
import { sortedRows } from './sorting.js';

const SELECTING = ['model', 'level', 'side'];
const USUAL_ROWS = 100;
const MOST_ROWS = 1000;

function headingOf(monitor: Monitor, selection: Selection): Heading {
  return { simulated: monitor.isSimulated, notReady: monitor.health.notReady() ?? null, ...selection };
}

export async function symbolsReply(monitor: Monitor, parameters: URLSearchParams): Promise<SymbolsReply> {
  const query = new Query(parameters, [...SELECTING, 'search', 'sort', 'order', 'offset', 'limit']);
  const selection = query.selection(monitor.settings);
  const search = query.text('search').toLowerCase();
  const sort = query.choice('sort', SORT_KEYS);
  const order = query.choice('order', ['asc', 'desc'], usualOrder(sort));
  const offset = query.whole('offset', 0);
  const limit = query.whole('limit', USUAL_ROWS, MOST_ROWS);

  const heading = headingOf(monitor, selection);
  const rows = await symbolRows(monitor.snapshots(), selection);
  const matches = rows.filter(({ symbol }) => symbol.toLowerCase().includes(search));
  await nextTurn();
  const sorted = sortedRows(matches, sort, order);
  await nextTurn();
  return {
    ...heading,
    models: monitor.settings.models,
    levels: monitor.settings.levels,
    counts: {
      symbols: rows.length,
      beyondVar: rows.filter(({ beyond }) => isBreach(beyond)).length,
      lastBeyondVar: rows.filter(({ lastBeyond }) => isBreach(lastBeyond)).length,
      unknown: rows.filter(({ beyond }) => beyond === null).length,
    },
    matched: matches.length,
    symbols: sorted.slice(offset, offset + limit),
  };
}

/** The symbol is a parameter, as no way of writing `..` in a path gets past a browser. */
export async function symbolReply(monitor: Monitor, parameters: URLSearchParams): Promise<SymbolReply> {
  const query = new Query(parameters, ['symbol', ...SELECTING]);
  const selection = query.selection(monitor.settings);
  const wanted = query.text('symbol');
  if (wanted === '') throw new ApiError(400, 'symbol is missing');
  const copies = monitor.snapshots().filter(({ symbol }) => symbol === wanted);
  if (copies.length === 0) throw new ApiError(404, 'this instance has no such symbol');
  const days = copies.length === 1 ? dayRows(copies[0], selection) : [];
  const [row] = await symbolRows(copies, selection);
  return { ...headingOf(monitor, selection), ...row, days };
}
