// Files with a column, or a set of columns, for each symbol.
import { toNumber } from '../../../market/fields.js';
import { roleOf, type Role } from './column-names.js';
import { figureColumns, namedColumns, type SeriesColumns } from './csv-layout.js';

const TICKER = /^[\p{Lu}\d^][\p{Lu}\d^=./: -]*$/u;
/** `bid_close` and `PREV_CLOSE` are not the closes of symbols. */
const QUALIFIER = /^(bid|ask|mid|prev|previous|pre|adj|adjusted|avg|net|total|usd|eur)$/i;
const FIELD = /^(open|high|low|close|adj(?:usted)?(?:[ ._]?close)?|volume)$/i;

const OTHER_FIELDS: readonly (Role | undefined)[] = ['open', 'high', 'low', 'bid', 'ask', 'volume', 'change'];

const OTHER_WORD = /^(prev|outstanding$|dividends?$|turnover$|mid$|[ohlc]$)/i;

/** A merged cell holds its text in its first column. */
export function spreadRight(cells: readonly string[], width: number): string[] {
  let last = '';
  return Array.from({ length: width }, (_, column) => (last = cells[column] || last));
}

/** From each column's field and symbol. Undefined unless every symbol has a close, and no field twice. */
export function seriesByHeader(
  fields: readonly string[],
  symbols: readonly string[],
): SeriesColumns[] | undefined {
  const columnsOf = new Map<string, number[]>();
  for (const [column, symbol] of symbols.entries()) {
    if (symbol === '' || !fields[column]) continue;
    if (!columnsOf.has(symbol)) columnsOf.set(symbol, []);
    columnsOf.get(symbol)?.push(column);
  }
  const series: SeriesColumns[] = [];
  for (const [symbol, own] of columnsOf) {
    const { columns: named, tied } = namedColumns(own.map((column) => fields[column]));
    const placed = Object.fromEntries(Object.entries(named).map(([role, index]) => [role, own[index]]));
    const figures = figureColumns({ ...placed, close: placed.close ?? placed.price });
    if (figures?.kind !== 'bars' || tied.length > 0) return undefined;
    series.push({ symbol, columns: figures.columns });
  }
  return series.length > 0 ? series : undefined;
}

function fieldAndSymbol(name: string): [string, string] {
  const text = name.slice(0, 200).replace(/^\('(.*)', '(.*)'\)$/, '$1_$2');
  for (const { index } of text.matchAll(/[._ ]/g)) {
    const halves: [string, string] = [text.slice(0, index), text.slice(index + 1)];
    for (const [field, symbol] of [halves, [halves[1], halves[0]]])
      if (FIELD.test(field) && TICKER.test(symbol) && !QUALIFIER.test(symbol) && !roleOf(text))
        return [field, symbol];
  }
  return ['', ''];
}

/** From names such as `AAPL.Close` or `Close_AAPL`. */
export function seriesByAffix(names: readonly string[]): SeriesColumns[] | undefined {
  const pairs = names.map(fieldAndSymbol);
  return seriesByHeader(
    pairs.map(([field]) => field),
    pairs.map(([, symbol]) => symbol),
  );
}

/** A word that makes a column something other than closes, as in "Acme Volume". In capitals it may be a ticker. */
function namesOtherField(name: string): boolean {
  const words = name.split(/\P{L}+/u).filter((word) => word !== word.toUpperCase() || word === 'VOLUME');
  return words.some((word) => OTHER_WORD.test(word) || OTHER_FIELDS.includes(roleOf(word)));
}

/** Whether names that are not a known header can be taken for symbols. LOW and OPEN are tickers too, but rare ones. */
export function maybeSymbols(names: readonly string[]): boolean {
  const known = names.filter((name) => roleOf(name) !== undefined);
  const areTickers =
    known.length <= Math.ceil((names.length - 1) / 10) && known.every((name) => /^[A-Z]+$/.test(name));
  const areNumbered = names.length > 1 && names.every((name, i) => toNumber(name) - toNumber(names[0]) === i);
  return areTickers && !areNumbered && !names.some(namesOtherField);
}
