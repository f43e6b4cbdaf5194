// `npm run bench:bad-prices [-- FOLDER]`: which real days are doubted, and what a false high or low does to the VaR.
import { screenedDay, doubtsIn } from '../src/engine/state/absurd-prices.js';
import { daysOfBars } from '../src/engine/state/days.js';
import { endRow } from '../src/engine/state/rolling-table.js';
import { fit } from '../src/library/model.js';
import type { DailyBar } from '../src/library/inputs.js';
import type { Bar } from '../src/market/messages.js';
import { formatDay } from '../src/market/time.js';
import { tableText } from '../src/present/terminal/table.js';
import { dataFolder, readFolder, runBench } from './data.js';

const WINDOW = 1000;
const TRIED_DAYS = 250;
const TRIED_EVERY = 10;
const SIDES = ['low', 'high'] as const;
type Extreme = (typeof SIDES)[number];

/** The bar with its low or high moved out by this much, in logs. */
function falsified(bar: Bar, extreme: Extreme, error: number): Bar {
  return { ...bar, [extreme]: bar[extreme] * Math.exp(extreme === 'low' ? -error : error) };
}

/** By bisection. */
function largestBelievedError(before: readonly Bar[], bar: Bar, extreme: Extreme): number {
  let [believed, doubted] = [0, 2];
  while (doubted - believed > 1e-4) {
    const error = (believed + doubted) / 2;
    const days = daysOfBars([...before.slice(-30), falsified(bar, extreme, error)]);
    if (screenedDay(days, endRow(days) - 1).doubted) doubted = error;
    else believed = error;
  }
  return believed;
}

function asInput({ day, open, high, low, close, logReturn }: Bar): DailyBar {
  return { date: formatDay(day), open, high, low, close, logReturn };
}

/** On each tried day: the largest error that is believed, and the VaR with it and with a slipped decimal, over the clean one. */
function trials(bars: readonly Bar[]): number[][] {
  const later = bars.slice(-TRIED_DAYS);
  const fitted = fit('ensemble', bars.slice(-TRIED_DAYS - WINDOW - 1, -TRIED_DAYS).map(asInput));
  return later.flatMap((bar, i) => {
    if (i % TRIED_EVERY > 0) return [];
    const varAfter = (last: Bar): number =>
      fitted.forecast([...later.slice(0, i), last].map(asInput)).var(0.99);
    const clean = varAfter(bar);
    return SIDES.map((extreme) => {
      const error = largestBelievedError(bars.slice(0, i - TRIED_DAYS), bar, extreme);
      return [error, ...[error, Math.LN10].map((size) => varAfter(falsified(bar, extreme, size)) / clean)];
    });
  });
}

function spread(values: readonly number[]): string {
  const sorted = values.toSorted((a, b) => a - b);
  const [least, median, most] = [0, sorted.length >> 1, sorted.length - 1].map((i) => sorted[i].toFixed(2));
  return `${median} (${least} to ${most})`;
}

await runBench(async () => {
  const all = await readFolder(dataFolder(process.argv.at(2), 'panel'));
  const doubts = all.flatMap(({ symbol, bars }) => {
    const days = daysOfBars(bars);
    return doubtsIn(days, 0, endRow(days)).map(({ date, doubted }) => `${symbol} ${date}: ${doubted.join()}`);
  });
  const dayCount = all.reduce((sum, { bars }) => sum + bars.length, 0);
  console.log([`${doubts.length} of ${dayCount} days are doubted`, ...doubts].join('\n'));

  const tried = all
    .filter(({ bars }) => bars.length > WINDOW + TRIED_DAYS)
    .map(({ symbol, bars }) => ({ symbol, rows: trials(bars) }));
  console.log(
    tableText(
      ['series', 'largest error believed, in logs', 'VaR ratio with it', 'VaR ratio with a slipped decimal'],
      [...tried, { symbol: 'all', rows: tried.flatMap(({ rows }) => rows) }].map(({ symbol, rows }) => [
        symbol,
        ...[0, 1, 2].map((column) => spread(rows.map((row) => row[column]))),
      ]),
    ),
  );
});
