// Both ends of a whole series' backtest in a worker thread.
import type { BookUpdateRules } from '../src/engine/context.js';
import { InputError } from '../src/errors.js';
import type { DailySeries } from '../src/market/series.js';
import type { EngineSettings } from '../src/settings/definitions.js';
import { FIT_COUNT, FitPool } from '../src/workers/fit-pool.js';
import { backtestSeries, type SeriesBacktest } from './backtest-series.js';

const PROGRESS_MS = 100;

interface SeriesTask {
  readonly series: DailySeries;
  readonly settings: EngineSettings;
  /** A function cannot be sent to a thread, so `isHeld` is its value for this series. */
  readonly updateRules: (Omit<BookUpdateRules, 'isHeld'> & { readonly isHeld: boolean }) | undefined;
}

/** Bad input is returned, because a thrown error would count as a worker's crash. */
type Answer = SeriesBacktest | { readonly inputError: string };

export default async function runSeriesTask({
  series,
  settings,
  updateRules,
  fitCounts,
}: SeriesTask & { fitCounts: Int32Array }): Promise<Answer> {
  const pool = new FitPool({ ...settings, workers: 0 });
  const showProgress = (): void => {
    fitCounts[FIT_COUNT.finished] = pool.finished;
    fitCounts[FIT_COUNT.unfinished] = pool.unfinished;
  };
  const timer = setInterval(showProgress, PROGRESS_MS);
  try {
    return await backtestSeries(
      series,
      settings,
      pool,
      updateRules && { ...updateRules, isHeld: () => updateRules.isHeld },
    );
  } catch (error) {
    if (error instanceof InputError) return { inputError: error.message };
    throw error;
  } finally {
    clearInterval(timer);
    showProgress();
  }
}

export async function backtestInWorker(
  series: DailySeries,
  settings: EngineSettings,
  pool: FitPool,
  updateRules: BookUpdateRules | undefined,
): Promise<SeriesBacktest> {
  const task: SeriesTask = {
    series,
    settings,
    updateRules: updateRules && { ...updateRules, isHeld: updateRules.isHeld(series.symbol) },
  };
  const answer = await pool.runInWorker<Answer>(
    new URL(import.meta.url),
    task,
    `the backtest of ${series.symbol}`,
  );
  if ('inputError' in answer) throw new InputError(answer.inputError);
  return answer;
}
