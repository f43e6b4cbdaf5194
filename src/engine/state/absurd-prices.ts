// Opens, highs and lows that the closes and the days before make absurd. Stored days keep the prices as they were
// sent, and the verdict is worked out whenever a day is read, so it follows a correction of an earlier day.
import { formatDay } from '../../market/time.js';
import { hasRange } from '../../models/series.js';
import { DAY, dayIn, type ClosedDay } from './day-columns.js';
import { cell, type RollingTable } from './rolling-table.js';

/** A day's verdict reads this many rows before it, and none after. */
export const LOOK_BACK_DAYS = 20;

/** A price may lie this many usual ranges beyond the closes, plus this many times the last two returns. */
const USUAL_RANGES = 8;
const RECENT_MOVES = 2;
/** However calm the symbol, a price within this ratio of the closes is believed. */
const BELIEVED_RATIO = 1.02;
/** However wild the symbol, a price that is halved or doubled is not. In logs. */
const MOST_ALLOWANCE = 0.6;
/** A shorter history is filled up with days of an ordinary stock, so that a few bad days cannot be its median. */
const LEAST_DAYS = 9;
const ORDINARY_RANGE = 0.02;
/** A day's range is about twice its return. */
const RANGE_PER_RETURN = 2;
/** A stand-in lies this share of the usual range beyond the open and close. A quarter is typical, so it errs wide. */
const WICK_SHARE = 0.5;

const SCREENED_PRICES = ['open', 'high', 'low'] as const;
export type ScreenedPrice = (typeof SCREENED_PRICES)[number];

export interface ScreenedDay extends ClosedDay {
  /** The prices that were replaced, if any. */
  readonly doubted?: readonly ScreenedPrice[];
}

/** The first day has no previous close. */
function startOf({ previousClose, open }: ClosedDay): number {
  return previousClose || open;
}

/** The median true range, in logs, of the days before this row on which the price moved. */
function usualRange(days: RollingTable, row: number): number {
  const ranges: number[] = [];
  for (let before = Math.max(days.firstRow, row - LOOK_BACK_DAYS); before < row; before++) {
    const day = dayIn(days, before);
    const range = Math.log(Math.max(day.high, startOf(day)) / Math.min(day.low, startOf(day)));
    if (range > 0) ranges.push(hasRange(day) ? range : RANGE_PER_RETURN * range);
  }
  while (ranges.length < LEAST_DAYS) ranges.push(ORDINARY_RANGE);
  return Float64Array.from(ranges).sort()[ranges.length >> 1];
}

/** The day as the models see it: a doubted open is the previous close, and a doubted high or low is an ordinary one. */
export function screenedDay(days: RollingTable, row: number): ScreenedDay {
  const day = dayIn(days, row);
  // The open is no witness, as a bad one drags the high or low with it.
  const start = startOf(day);
  const top = Math.max(start, day.close);
  const bottom = Math.min(start, day.close);
  const farthest = Math.max(day.high / top, bottom / day.low);
  if (farthest <= BELIEVED_RATIO) return day;

  const returnBefore = row > days.firstRow ? cell(days, row - 1, DAY.logReturn) || 0 : 0;
  const forMoves = RECENT_MOVES * (Math.abs(Math.log(day.close / start)) + Math.abs(returnBefore));
  if (Math.log(farthest) <= Math.min(MOST_ALLOWANCE, forMoves)) return day;

  const usual = usualRange(days, row);
  const mostRatio = Math.max(
    BELIEVED_RATIO,
    Math.exp(Math.min(MOST_ALLOWANCE, forMoves + USUAL_RANGES * usual)),
  );
  const doubted = SCREENED_PRICES.filter((name) => Math.max(day[name] / top, bottom / day[name]) > mostRatio);
  if (doubted.length === 0) return day;

  const open = doubted.includes('open') ? start : day.open;
  const wick = Math.exp(WICK_SHARE * usual);
  return {
    ...day,
    open,
    high: doubted.includes('high') ? Math.max(open, day.close) * wick : Math.max(day.high, open),
    low: doubted.includes('low') ? Math.min(open, day.close) / wick : Math.min(day.low, open),
    doubted,
  };
}

/** For a person, from the prices as they were sent. */
export function doubtText(
  date: string,
  prices: Pick<ClosedDay, ScreenedPrice | 'close'>,
  doubted: readonly ScreenedPrice[],
): string {
  const named = doubted.map((name) => `${name} ${prices[name]}`).join(' and ');
  const [is, it] = doubted.length > 1 ? ['are', 'them'] : ['is', 'it'];
  return `the ${named} of ${date} ${is} absurdly far from the close, ${prices.close}; the models leave ${it} out`;
}

export interface Doubt {
  readonly date: string;
  readonly sent: ClosedDay;
  readonly doubted: readonly ScreenedPrice[];
}

/** The days with a doubted price, from one row up to, but not including, another. */
export function doubtsIn(days: RollingTable, from: number, to: number): Doubt[] {
  const doubts: Doubt[] = [];
  for (let row = from; row < to; row++) {
    const { day, doubted } = screenedDay(days, row);
    if (doubted) doubts.push({ date: formatDay(day), sent: dayIn(days, row), doubted });
  }
  return doubts;
}
