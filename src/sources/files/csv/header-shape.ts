// Finds the columns' roles from a header that is not native, and checks them against the rows below it.
import { shown } from '../../../market/fields.js';
import { filledWidth } from './cells.js';
import { isVague, roleOf } from './column-names.js';
import { figureColumns, namedColumns, type Columns, type Shape } from './csv-layout.js';
import { isClock } from '../dates/timestamps.js';
import { maybeSymbols, seriesByAffix, seriesByHeader, spreadRight } from './wide-columns.js';
import { hasBarColumns, holdsFigures } from './unnamed-columns.js';

export interface HeaderRow {
  readonly names: readonly string[];
  /** The rows above and below it, one of which may hold each column's symbol. */
  readonly neighbours: readonly (readonly string[])[];
  readonly rows: readonly (readonly string[])[];
  /** The first column that holds dates, if one does. */
  readonly stampColumn: number | undefined;
  /** Whether the names come from `--columns`. */
  readonly isGiven: boolean;
}

function keysOf({ stampColumn, rows }: HeaderRow, { symbol, date, time }: Columns): Columns {
  // "Day" may be a weekday, and "Time" a time of day beside a date of an unknown name.
  const isDated =
    date !== undefined &&
    (stampColumn === undefined || rows.some((cells) => /\d{4}|\d\D+\d/.test(cells[date] ?? '')));
  if (isDated) return { symbol, date, time };
  const isTimeOfDay =
    time !== undefined && stampColumn !== undefined && rows.every((cells) => isClock(cells[time] ?? ''));
  return time === undefined || isTimeOfDay ? { symbol, date: stampColumn, time } : { symbol, time };
}

function twoRowShape(
  { names, neighbours, stampColumn }: HeaderRow,
  keys: Columns,
  isTied: boolean,
): Shape | undefined {
  for (const symbols of neighbours) {
    const isLabelled = /^(ticker|symbol)s?$/i.test(symbols[stampColumn ?? 0] ?? '');
    // Otherwise it may be a row of units.
    if (!isLabelled && !isTied && filledWidth(symbols) <= filledWidth(names)) continue;
    if (!isLabelled && filledWidth(symbols) < 3) continue;
    const width = Math.max(filledWidth(names), filledWidth(symbols));
    const blanked = (cells: readonly string[]): string[] =>
      spreadRight(
        cells.map((cell, column) => (column === keys.date || column === keys.time ? '' : cell)),
        width,
      );
    const series = seriesByHeader(blanked(names), blanked(symbols));
    if (series !== undefined)
      return { kind: 'bars', keys: { date: keys.date, time: keys.time }, series, isNative: false };
  }
  return undefined;
}

/** A column of closes for each symbol, or one column whose name says nothing. */
function wideShape({ names, rows, isGiven }: HeaderRow, keys: Columns): Shape | string | undefined {
  const columns = [...names.keys()].filter(
    (column) => names[column] !== '' && !Object.values(keys).includes(column) && holdsFigures(rows, column),
  );
  const symbols = columns.map((column) => names[column]);
  const isPlausible = isGiven || (maybeSymbols(symbols) && !hasBarColumns(rows, columns, names));
  if (columns.length === 0 || rows.length === 0 || !isPlausible) return undefined;
  if (columns.length === 1)
    return { kind: 'ticks', keys, series: [{ columns: { price: columns[0] } }], isNative: false };
  if (keys.symbol !== undefined || columns.length + 2 < filledWidth(names)) return undefined;
  if (new Set(symbols).size < symbols.length)
    return `two columns are named ${shown(symbols.find((name, i) => symbols.indexOf(name) < i))}`;
  const series = columns.map((close, i) => ({ symbol: symbols[i], columns: { close } }));
  return { kind: 'bars', keys, series, isNative: false };
}

function vaguePriceProblem(
  { names, rows }: HeaderRow,
  keys: Columns,
  { close, price = close }: Columns,
): string | undefined {
  if (price === undefined || !isVague(names[price])) return undefined;
  const other = names.find(
    (name, column) =>
      name !== '' &&
      roleOf(name) === undefined &&
      !Object.values(keys).includes(column) &&
      holdsFigures(rows, column),
  );
  return (
    other &&
    `the price may be in ${shown(names[price])} or in ${shown(other)}; name the columns with --columns`
  );
}

/** The shape, what is wrong with the header, or undefined if it says too little. */
export function headerShape(header: HeaderRow): Shape | string | undefined {
  // The dates may stand under the label of the whole row, such as "Price".
  const isLabel = header.stampColumn === 0 && !['date', 'time'].includes(roleOf(header.names[0]) ?? '');
  const names = isLabel ? header.names.with(0, '') : header.names;
  const headed = { ...header, names };
  const { columns, tied } = namedColumns(names);
  const keys = keysOf(headed, columns);
  const figures = figureColumns(columns);
  if ((keys.date ?? keys.time) === undefined && figures?.kind !== 'returns') return undefined;

  const twice = tied.find(
    (role) =>
      Object.values({ ...keys, ...figures?.columns }).includes(columns[role] ?? -1) && role !== 'volume',
  );
  const twoRows = figures && twoRowShape(headed, keys, twice !== undefined);
  if (twoRows !== undefined) return twoRows;
  if (figures !== undefined && twice !== undefined)
    return `two columns are named like ${shown(names[columns[twice] ?? 0])}; choose one with --columns`;
  if (figures !== undefined) {
    const problem = vaguePriceProblem(headed, keys, figures.columns);
    if (problem !== undefined) return problem;
    const possibleSymbol = keys.symbol === undefined ? columns.label : undefined;
    return {
      kind: figures.kind,
      keys,
      series: [{ columns: figures.columns }],
      isNative: false,
      possibleSymbol,
    };
  }
  const series = seriesByAffix(names);
  return series ? { kind: 'bars', keys, series, isNative: false } : wideShape(headed, keys);
}
