import { concat, concatMap, defer, from, type Observable } from 'rxjs';
import type { BookUpdateRules } from '../src/engine/context.js';
import type { Fitter } from '../src/engine/forecast/fit-ledger.js';
import { InputError } from '../src/errors.js';
import type { DailySeries } from '../src/market/series.js';
import type { EngineSettings } from '../src/settings/definitions.js';
import { FitPool } from '../src/workers/fit-pool.js';
import { backtestSeries, scoredDayCount, type SeriesBacktest } from './backtest-series.js';
import { backtestInWorker } from './backtest-worker.js';

export type { SeriesBacktest };

/** One series runs while the next is queued, so that a slow series leaves no worker idle. */
const SERIES_PER_WORKER = 2;

function requireOnePeriod(series: DailySeries, { window, horizon }: EngineSettings): void {
  const days = scoredDayCount(series, window);
  if (days >= horizon) return;
  throw new InputError(
    `${series.symbol} has ${days} returns after the window of ${window}, and a backtest needs the horizon's ${horizon}; give more days, or a smaller --window or --horizon`,
  );
}

/** In the order of the series, whichever is done first. */
async function* inWorkers(
  allSeries: readonly DailySeries[],
  settings: EngineSettings,
  pool: FitPool,
  updateRules: BookUpdateRules | undefined,
): AsyncGenerator<SeriesBacktest> {
  const started: Promise<SeriesBacktest>[] = [];
  for (const series of allSeries) {
    const done = backtestInWorker(series, settings, pool, updateRules);
    // The failure is thrown when its series is awaited, and must not count as unhandled before then.
    done.catch(() => undefined);
    if (started.push(done) === SERIES_PER_WORKER * pool.workers) yield* started.splice(0, 1);
  }
  for (const done of started) yield await done;
}

/**
 * While there is a series for every worker, each takes a whole one, so that forecasts and tests run side by side too.
 * The rest go one at a time, and spread their fits over the workers.
 */
export function backtests(
  allSeries: readonly DailySeries[],
  settings: EngineSettings,
  fitter: Fitter,
  updateRules?: BookUpdateRules,
): Observable<SeriesBacktest> {
  const inTurn = (some: readonly DailySeries[]): Observable<SeriesBacktest> =>
    from(some).pipe(concatMap((series) => backtestSeries(series, settings, fitter, updateRules)));
  return defer(() => {
    if (settings.horizon > 1) for (const series of allSeries) requireOnePeriod(series, settings);
    if (!(fitter instanceof FitPool) || fitter.workers === 0 || allSeries.length === 1)
      return inTurn(allSeries);
    const whole = allSeries.length - (allSeries.length % fitter.workers);
    return concat(
      inWorkers(allSeries.slice(0, whole), settings, fitter, updateRules),
      inTurn(allSeries.slice(whole)),
    );
  });
}
