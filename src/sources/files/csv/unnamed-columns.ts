// Detects what columns hold from their values, when they have no known names. It accepts only what the values prove.
import { commonest, isMissing } from './cells.js';
import type { Shape } from './csv-layout.js';
import { isNumber, readingsOf } from './numbers.js';
import { isClock, isEpoch, parseTimestamp } from '../dates/timestamps.js';

type Rows = readonly (readonly string[])[];

/** A few bars of any real file are broken. */
const LEAST_SHARE = 0.9;
const MOST_USUAL_RANGE = 1.15;

function share<Item>(items: readonly Item[], holds: (item: Item) => boolean): number {
  return items.filter(holds).length / Math.max(1, items.length);
}

function filledCells(rows: Rows, column: number): string[] {
  return rows.map((cells) => cells[column] ?? '').filter((cell) => !isMissing(cell));
}

export function holdsFigures(rows: Rows, column: number): boolean {
  const cells = filledCells(rows, column);
  return cells.length === 0 || share(cells, isNumber) >= 0.5;
}

/** Enough to compare columns by, before the decimal mark is known. */
function figuresIn(rows: Rows, columns: readonly number[]): number[][] {
  const [point, comma] = (['point', 'comma'] as const).map((mark) =>
    rows
      .map((cells) => columns.map((column) => readingsOf(cells[column] ?? '')[mark]))
      .filter((figures) => figures.every((figure) => !Number.isNaN(figure))),
  );
  return point.length >= comma.length ? point : comma;
}

function bounds(bars: readonly number[][], high: number, low: number): boolean {
  return share(bars, (bar) => bar[high] === Math.max(...bar) && bar[low] === Math.min(...bar)) >= LEAST_SHARE;
}

/** Whether four neighbouring columns are a bar's, in whatever order: two that bound the others, and closely. */
export function hasBarColumns(rows: Rows, columns: readonly number[], names: readonly string[]): boolean {
  const places = [0, 1, 2, 3];
  return columns.slice(3, 12).some((_, first) => {
    const bars = figuresIn(rows, columns.slice(first, first + 4));
    // Four symbols at like prices may keep their order for long, where an open and a close do not.
    const orders = new Set(bars.map((bar) => places.toSorted((a, b) => bar[a] - bar[b]).join()));
    const areTickers = columns
      .slice(first, first + 4)
      .every((column) => /^\w{1,5}$|[.^=]\w/.test(names[column]));
    if (areTickers && orders.size === 1 && bars.length > 1) return false;
    const isNarrow = share(bars, (bar) => Math.max(...bar) <= MOST_USUAL_RANGE * Math.min(...bar)) >= 0.5;
    return isNarrow && places.some((high) => places.some((low) => bounds(bars, high, low)));
  });
}

function isOldestFirst(rows: Rows, stampColumn: number): boolean {
  const times = rows.map((cells) => {
    const written = parseTimestamp(cells[stampColumn]);
    const day = written && (written.days.dmy ?? written.days.mdy ?? NaN);
    const clock = isClock(cells[stampColumn + 1] ?? '')
      ? Number(cells[stampColumn + 1].replace(/\D/g, ''))
      : 0;
    return day === undefined ? [Number(cells[stampColumn]), 0] : [day, written?.clockMs ?? clock];
  });
  const steps = times.slice(1).map(([day, clock], i) => Math.sign(day - times[i][0] || clock - times[i][1]));
  return commonest(steps) !== -1;
}

/** A day opens near the last close, which tells the open from the close. */
function isOpenHighLowClose(rows: Rows, stampColumn: number, columns: readonly number[]): boolean {
  const found = figuresIn(rows, columns);
  const bars = isOldestFirst(rows, stampColumn) ? found : found.toReversed();
  const steps = bars.slice(1).map((bar, i) => Math.abs(bar[3] - bars[i][0]) - Math.abs(bar[0] - bars[i][3]));
  const [against, along] = [steps.filter((step) => step < 0).length, steps.filter((step) => step > 0).length];
  return bounds(bars, 1, 2) && !(against >= 2 && against > 2 * along);
}

/** Without a header, a row is `[symbol,]date[,time]` and then a close alone, or open, high, low and close. */
export function unnamedShape(rows: Rows, stampColumn: number, width: number): Shape | undefined {
  const next = filledCells(rows, stampColumn + 1);
  const hasTime =
    share(next, (cell) => isClock(cell) && /:|^0\d{3,5}$/.test(cell)) > 0 && next.every(isClock);
  const hasSymbol = stampColumn > 0 && !holdsFigures(rows, 0);
  const from = stampColumn + 1 + Number(hasTime);
  const keys = { symbol: hasSymbol ? 0 : undefined, date: stampColumn, time: hasTime ? from - 1 : undefined };
  const [open, high, low, close] = [from, from + 1, from + 2, from + 3];
  if (width === from + 1 && (stampColumn === 0 || hasSymbol))
    return { kind: 'ticks', keys, series: [{ columns: { price: from } }], isNative: false };
  if (width <= close || !isOpenHighLowClose(rows, stampColumn, [open, high, low, close])) return undefined;

  // A figure that stays near the close is an adjusted one, or an average: anything but a volume.
  const isPriceLike =
    share(figuresIn(rows, [close, close + 1]), ([a, b]) => b > a / 2 && b <= a * 1.1) >= LEAST_SHARE;
  const isVolume = width > close + 1 && !isPriceLike && !filledCells(rows, close + 1).every(isEpoch);
  const columns = { open, high, low, close, volume: isVolume ? close + 1 : undefined };
  return { kind: 'bars', keys, series: [{ columns }], isNative: false };
}
