// Which columns hold what, going by their names.
import { filledWidth } from './cells.js';
import { meaningOf, type Role } from './column-names.js';

export type CsvKind = 'ticks' | 'bars' | 'returns';

export type Columns = Readonly<Partial<Record<Role, number>>>;

export interface SeriesColumns {
  /** Given if the header names it. */
  readonly symbol?: string;
  readonly columns: Columns;
}

export interface Shape {
  /** Provisional for rows with a single price: their timestamps decide between ticks and bars. */
  readonly kind: CsvKind;
  /** The columns of the date, time and symbol. */
  readonly keys: Columns;
  /** Several, if the file has columns for each symbol. */
  readonly series: readonly SeriesColumns[];
  /** Whether the header is one that tailwatch documents. Such a file is read for those columns, whatever else it has. */
  readonly isNative: boolean;
  /** A column that is the symbol only if it tells rows apart. */
  readonly possibleSymbol?: number;
}

export interface CsvLayout extends Shape {
  readonly separator: string;
  readonly width: number;
  /** As they were typed. None if there is no header. */
  readonly names: readonly string[];
  /** Files that were joined end to end repeat these. */
  readonly headerTexts: readonly string[];
  /** The rows come after this line. */
  readonly lastHeaderLine: number;
  readonly titleLines: number;
}

const SYNONYMS: Readonly<Record<string, string>> = { ticker: 'symbol', timestamp: 'time', datetime: 'time' };

const NATIVE_SHAPES: readonly { kind: CsvKind; needs: string[]; takes: string[] }[] = [
  { kind: 'ticks', needs: ['time', 'price'], takes: ['size', 'bid', 'ask'] },
  { kind: 'ticks', needs: ['time', 'bid', 'ask'], takes: ['size'] },
  { kind: 'bars', needs: ['date', 'open', 'high', 'low', 'close'], takes: [] },
  { kind: 'bars', needs: ['date', 'close'], takes: [] },
  { kind: 'returns', needs: ['log_return'], takes: ['date'] },
];
const NATIVE_ROLES: Readonly<Record<string, Role>> = { size: 'volume', log_return: 'logReturn' };

export const EXPECTED_HEADERS =
  'symbol,time,price for ticks; date,open,high,low,close, date,close or log_return for days';

/** Single letters are also tickers, so they name columns only if o, h, l and c all stand in a narrow file. */
const LETTERS: Readonly<Record<string, string>> = {
  t: 'time',
  o: 'open',
  h: 'high',
  l: 'low',
  c: 'close',
  v: 'volume',
};
const MOST_LETTERED_COLUMNS = 12;

function spelledOut(names: readonly string[]): readonly string[] {
  const lower = names.map((name) => name.toLowerCase());
  const isLettered =
    names.length <= MOST_LETTERED_COLUMNS && [...'ohlc'].every((letter) => lower.includes(letter));
  return isLettered ? lower.map((name, i) => (name.length === 1 && LETTERS[name]) || names[i]) : names;
}

/** The best-named column for each role, and the roles for which two are equally well named. */
export function namedColumns(names: readonly string[]): { columns: Columns; tied: Role[] } {
  const best = new Map<Role, { column: number; rank: number; isTied: boolean }>();
  spelledOut(names).forEach((name, column) => {
    const meaning = meaningOf(name);
    if (meaning === undefined) return;
    const known = best.get(meaning.role);
    if (known?.rank === meaning.rank) known.isTied = true;
    else if (meaning.rank < (known?.rank ?? Infinity))
      best.set(meaning.role, { column, rank: meaning.rank, isTied: false });
  });
  return {
    columns: Object.fromEntries([...best].map(([role, { column }]) => [role, column])),
    tied: [...best].filter(([, { isTied }]) => isTied).map(([role]) => role),
  };
}

/** The shape of a native header, the name of a column that it has twice, or undefined for any other. */
export function nativeShape(typedNames: readonly string[]): Shape | string | undefined {
  const typed = typedNames.map((name) => name.toLowerCase());
  const names = typed.map((name) =>
    Object.hasOwn(SYNONYMS, name) && !typed.includes(SYNONYMS[name]) ? SYNONYMS[name] : name,
  );
  const shape = NATIVE_SHAPES.find(({ needs }) => needs.every((name) => names.includes(name)));
  if (shape === undefined) return undefined;
  const used = ['symbol', ...shape.needs, ...shape.takes].filter((name) => names.includes(name));
  const twice = used.find((name) => names.indexOf(name) !== names.lastIndexOf(name));
  if (twice !== undefined) return twice;

  const { kind } = shape;
  const other = namedColumns(typed.slice(0, filledWidth(typed))).columns;
  const own: Columns = Object.fromEntries(
    used.map((name) => [NATIVE_ROLES[name] ?? name, names.indexOf(name)]),
  );
  const { symbol, date = other.date, time = other.time, ...figures } = own;
  const extras = kind === 'bars' && { adjustedClose: other.adjustedClose, volume: other.volume };
  return {
    kind,
    keys: kind === 'returns' ? { symbol, date } : { symbol, date, time },
    series: [{ columns: { ...figures, ...extras } }],
    isNative: true,
    possibleSymbol:
      symbol === undefined ? (other.symbol ?? (kind === 'ticks' ? undefined : other.label)) : undefined,
  };
}

/** The columns to read for one symbol, if these are enough. */
export function figureColumns(named: Columns): { kind: CsvKind; columns: Columns } | undefined {
  const { open, high, low, adjustedClose, price, bid, ask, volume, logReturn } = named;
  const hasRange = open !== undefined && high !== undefined && low !== undefined;
  const isBar = (named.close ?? adjustedClose ?? open ?? high ?? low) !== undefined;
  const close = named.close ?? price;
  if (isBar && close !== undefined)
    return { kind: 'bars', columns: { ...(hasRange && { open, high, low }), close, adjustedClose, volume } };
  // The range beside an adjusted close alone may or may not be adjusted.
  if (adjustedClose !== undefined) return { kind: 'bars', columns: { close: adjustedClose, volume } };
  if (price !== undefined) return { kind: 'ticks', columns: { price, bid, ask, volume } };
  if (bid !== undefined && ask !== undefined) return { kind: 'ticks', columns: { bid, ask, volume } };
  return logReturn === undefined ? undefined : { kind: 'returns', columns: { logReturn } };
}
