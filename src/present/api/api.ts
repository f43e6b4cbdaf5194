import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  hasRecovered,
  isBreach,
  SORT_KEYS,
  type EngineState,
  type SymbolReply,
  type SymbolsReply,
} from '../view/api.js';
import type { Monitor } from '../monitor.js';
import { ApiError, Query } from './query.js';
import { dayRows, horizonOf, symbolRows } from './rows.js';
import { sortedSymbols } from './sorting.js';

const SELECTING = ['model', 'level', 'side'];

export function engineStateOf(monitor: Monitor): EngineState {
  return { simulated: monitor.isSimulated, notReady: monitor.health.notReady() ?? null };
}

export async function symbolsReply(monitor: Monitor, parameters: URLSearchParams): Promise<SymbolsReply> {
  const query = new Query(parameters, [...SELECTING, 'search', 'sort', 'order', 'offset', 'limit']);
  const selection = query.selection(monitor.settings);
  const search = query.text('search').toLowerCase();
  const { sort, order } = query.ordering(SORT_KEYS);
  const page = query.page();

  const heading = { ...engineStateOf(monitor), ...selection };
  const rows = await symbolRows(monitor.snapshots(), selection);
  const matches = rows.filter(({ symbol }) => symbol.toLowerCase().includes(search));
  await nextTurn();
  const sorted = sortedSymbols(matches, sort, order);
  await nextTurn();
  return {
    ...heading,
    models: monitor.settings.models,
    levels: monitor.settings.levels,
    counts: {
      symbols: rows.length,
      beyondVar: rows.filter(({ beyond }) => isBreach(beyond)).length,
      recovered: rows.filter(hasRecovered).length,
      lastBeyondVar: rows.filter(({ lastBeyond }) => isBreach(lastBeyond)).length,
      unknown: rows.filter(({ beyond }) => beyond === null).length,
    },
    matched: matches.length,
    symbols: sorted.slice(...page),
  };
}

/** The symbol is a query parameter, because a browser would normalise a symbol such as `..` out of a path. */
export async function symbolReply(monitor: Monitor, parameters: URLSearchParams): Promise<SymbolReply> {
  const query = new Query(parameters, ['symbol', ...SELECTING]);
  const selection = query.selection(monitor.settings);
  const wanted = query.required('symbol');
  const copies = monitor.snapshots().filter(({ symbol }) => symbol === wanted);
  if (copies.length === 0) throw new ApiError(404, 'this instance has no such symbol');
  const days = copies.length === 1 ? dayRows(copies[0], selection) : [];
  const horizon = copies.length === 1 ? horizonOf(copies[0], selection) : null;
  const [row] = await symbolRows(copies, selection);
  return { ...engineStateOf(monitor), ...selection, ...row, horizon, days };
}
