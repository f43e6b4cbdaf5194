// What both builds are given: the S&P 500 up to the crash of autumn 2008, with all that a real feed sends.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { CHECKOUT } from './release.js';

interface Bar {
  readonly date: string;
  readonly open: number;
  readonly high: number;
  readonly low: number;
  readonly close: number;
}

/** A line of input: a message, or text that is none. */
type Line = object | string;

export interface Feed {
  /** JSON lines up to a moment in mid-day, with a breach standing, a tick held and a split waiting. */
  readonly beforeStop: string;
  readonly afterStop: string;
}

export const SYMBOLS = ['SPX', 'ACTIONS', 'CLOSES'];
export const BOOKS = ['long', 'hedged'];
export const POSITIONS_CSV = [
  'book,symbol,value,quantity',
  'long,SPX,2000000,',
  'long,ACTIONS,,500',
  'hedged,SPX,1000000,',
  'hedged,ACTIONS,-300000,',
  'hedged,CLOSES,250000,',
  '',
].join('\n');

const FIRST_LIVE_DATE = '2008-09-24';
const LIVE_DAYS = 9;
/** Counted in live days. The stop falls on 29 September, when the index lost 9%. */
const DAY_OF = { badLines: 1, dividend: 2, stop: 3, split: 4, bar: 5, holiday: 6, unconfirmed: 7 };
const TICKS_A_DAY = 13;
const STOP_TICK = 10;
const TICK_INTERVAL_MS = 30 * 60_000;

const SP500 = parse<Bar>(readFileSync(join(CHECKOUT, 'node_modules/vega-datasets/data/sp500-2000.csv')), {
  columns: (names: string[]) => names.map((name) => (['adjclose', 'volume'].includes(name) ? false : name)),
  cast: true,
});
const FIRST_LIVE_INDEX = SP500.findIndex(({ date }) => date === FIRST_LIVE_DATE);

/** The other symbols are later stretches of the index, moved to the same dates. */
function barOf(symbol: string, day: number): Bar {
  const index = FIRST_LIVE_INDEX + day;
  const bar = SP500[index + 720 * SYMBOLS.indexOf(symbol)];
  // The index mostly opens at its last close, which would leave the overnight terms at zero.
  const open = symbol === 'ACTIONS' ? (2 * bar.open + bar.close) / 3 : bar.open;
  return { ...bar, open, date: SP500[index].date };
}

export const LAST_CLOSE_DATES: Readonly<Record<keyof Feed, string>> = {
  beforeStop: barOf('SPX', DAY_OF.stop - 1).date,
  afterStop: barOf('SPX', LIVE_DAYS - 1).date,
};

function pastBars(symbol: string, days: number, endDay = 0): Partial<Bar>[] {
  const bars = Array.from({ length: days }, (_, i) => barOf(symbol, endDay - days + i));
  return symbol === 'CLOSES' ? bars.map(({ date, close }) => ({ date, close })) : bars;
}

function tickOf(symbol: string, day: number, count: number): { symbol: string; time: number; price: number } {
  const { date, open, high, low, close } = barOf(symbol, day);
  const turns = close < open ? [open, high, low, close, close] : [open, low, high, close, close];
  const [leg, step] = [Math.floor(count / 4), (count % 4) / 4];
  const price = turns[leg] + step * (turns[leg + 1] - turns[leg]);
  const ratio = symbol === 'ACTIONS' && day >= DAY_OF.split ? 2 : 1;
  const time = Date.parse(`${date}T13:30:01Z`) + count * TICK_INTERVAL_MS;
  return { symbol, time, price: Number((price / ratio).toFixed(2)) };
}

function badLines(symbol: string, day: number): Line[] {
  const tick = tickOf(symbol, day, 3);
  return [
    '{"symbol":',
    { symbol, time: tick.time },
    { ...tick, time: 'noon' },
    { ...tick, price: 'dear' },
    { ...tick, price: -1 },
    { ...tick, price: 100 * tick.price },
    tick,
    { ...tick, time: tick.time + 40 * 86_400_000 },
    tick,
    { ...tick, time: tick.time - 6 * 3_600_000 },
    tickOf(symbol, day - 1, 3),
    { type: 'bar', symbol, ...barOf(symbol, -1), close: barOf(symbol, -1).low },
    { type: 'bar', symbol, ...barOf(symbol, day), high: 1 },
  ];
}

/** What a symbol sends at one of a day's moments. */
function linesAt(symbol: string, day: number, count: number): Line[] {
  const { date } = barOf(symbol, day);
  const tick = tickOf(symbol, day, count);
  const isLast = count === TICKS_A_DAY - 1;
  if (symbol === 'CLOSES' && day === DAY_OF.holiday) return [];
  if (day === DAY_OF.bar && symbol !== 'ACTIONS' && isLast)
    return [{ type: 'bar', symbol, ...barOf(symbol, day) }];
  const lines: Line[] = [
    symbol === 'CLOSES' ? { symbol, time: tick.time, bid: tick.price - 0.25, ask: tick.price + 0.25 } : tick,
  ];
  if (day === DAY_OF.badLines && count === 3) lines.push(...badLines(symbol, day));
  if (symbol === 'ACTIONS' && count === 0) {
    const next = { symbol, date: barOf(symbol, day + 1).date };
    const split = { type: 'split', ...next, ratio: 2 };
    if (day + 1 === DAY_OF.dividend) lines.push({ type: 'dividend', ...next, amount: 4.5 });
    if (day + 1 === DAY_OF.split) lines.push(split, split);
  }
  // Three ticks confirm this jump, and the stop falls between them.
  const jump = { ...tick, price: Number((0.85 * tick.price).toFixed(2)) };
  if (symbol === 'ACTIONS' && day === DAY_OF.stop && count === STOP_TICK - 1) lines.push(jump);
  if (symbol === 'ACTIONS' && day === DAY_OF.stop && count === STOP_TICK) lines.unshift(jump, jump);
  if (day === DAY_OF.unconfirmed && isLast) lines.push({ ...tick, price: 2 * tick.price });
  if (isLast && (day % 2 === 0 || day === LIVE_DAYS - 1)) lines.push({ type: 'close', symbol, date });
  return lines;
}

function jsonLines(lines: readonly Line[]): string {
  return lines.map((line) => `${typeof line === 'string' ? line : JSON.stringify(line)}\n`).join('');
}

export function feedOf(symbols: readonly string[], historyDays: number): Feed {
  const histories = symbols.map((symbol) => ({
    type: 'history',
    symbol,
    bars: pastBars(symbol, historyDays),
  }));
  const moments = Array.from({ length: LIVE_DAYS * TICKS_A_DAY }, (_, i) =>
    symbols.flatMap((symbol) => linesAt(symbol, Math.floor(i / TICKS_A_DAY), i % TICKS_A_DAY)),
  );
  const stop = DAY_OF.stop * TICKS_A_DAY + STOP_TICK;
  return {
    beforeStop: jsonLines([...histories, ...moments.slice(0, stop).flat()]),
    afterStop: jsonLines(moments.slice(stop).flat()),
  };
}

/** A symbol's daily file, which ends after the crash. */
export function dailyCsv(symbol: string, days: number): string {
  const bars = pastBars(symbol, days, 30);
  return [Object.keys(bars[0]), ...bars.map((bar) => Object.values(bar))]
    .map((row) => `${row.join()}\n`)
    .join('');
}
