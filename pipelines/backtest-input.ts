// Reads and checks all of a backtest's input first, so that a bad file shows before any long work.
import type { Position } from '../src/books/positions.js';
import { InputError } from '../src/errors.js';
import type { DailySeries } from '../src/market/series.js';
import { warnIfUnknown } from '../src/runtime/calendar-warnings.js';
import type { Log } from '../src/runtime/log.js';
import type { Settings } from '../src/settings/definitions.js';
import { rulesFrom } from '../src/settings/rules.js';
import type { ReadOptions } from '../src/sources/files/read-options.js';
import { scoredDayCount } from './backtest-series.js';
import { readDailyFile } from './daily.js';

export async function readAllSeries(
  paths: readonly string[],
  settings: Settings,
  reading: ReadOptions,
): Promise<DailySeries[]> {
  const all = new Map<string, DailySeries>();
  for (const path of paths) {
    for (const series of (await readDailyFile(path, settings, reading)).series) {
      if (all.has(series.symbol))
        throw new InputError(`${path}: ${series.symbol} is also in an earlier file`);
      scoredDayCount(series, settings.window);
      all.set(series.symbol, series);
    }
  }
  return [...all.values()];
}

export function checkHeld(
  positions: readonly Position[],
  allSeries: readonly DailySeries[],
  settings: Settings,
  log: Log,
): void {
  const symbols = new Set(allSeries.map(({ symbol }) => symbol));
  const missing = positions.filter(({ symbol }) => !symbols.has(symbol));
  if (missing.length > 0 && missing.length === positions.length) {
    const [held, read] = [missing[0].symbol, allSeries[0].symbol];
    throw new InputError(
      `no position is in a symbol of the files: they have names such as ${held} and ${read}, which must match in case too`,
    );
  }
  for (const { book, symbol } of missing)
    log.warn(`the book ${book} holds ${symbol}, which is in none of the files`);
  const rules = rulesFrom(settings);
  for (const { symbol, bars } of allSeries.filter((series) =>
    positions.some((held) => held.symbol === series.symbol),
  )) {
    // In a book, the calendar tells a holiday from a missing price. The first window is not valued.
    for (const { day } of bars.slice(settings.window)) warnIfUnknown(log, rules.marketOf(symbol), day);
    const shut = bars.filter(({ day }) => rules.marketOf(symbol).hoursOn(day) === undefined).length;
    if (shut > 0)
      log.warn(
        `${symbol} has ${shut} bars on days when ${rules.marketOf(symbol).name} is shut; in a book they count with the next day`,
      );
  }
}
