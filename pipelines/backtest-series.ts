import type { BookUpdate } from '../src/engine/book-updates/messages.js';
import type { BookUpdateRules } from '../src/engine/context.js';
import { Engine } from '../src/engine/engine.js';
import type { EngineEvent, OutcomeEvent } from '../src/engine/events.js';
import type { Fitter } from '../src/engine/forecast/fit-ledger.js';
import { periodScorer, type HorizonOutcome } from '../src/engine/forecast/horizon-outcomes.js';
import { InputError } from '../src/errors.js';
import { backtestReport, type Report } from '../src/evaluation/report.js';
import { returnCount, type DailySeries } from '../src/market/series.js';
import type { EngineSettings } from '../src/settings/definitions.js';
import { rulesFrom } from '../src/settings/rules.js';
import { historyEnvelope } from './history.js';

export interface SeriesBacktest extends Report {
  readonly outcomes: readonly OutcomeEvent[];
  /** Their forecasts are for one day. The horizon is simulated only on the days that begin a period. */
  readonly events: readonly EngineEvent[];
  /** Present if the horizon is more than a day. */
  readonly horizonOutcomes?: readonly HorizonOutcome[];
  /** Empty unless a book holds the symbol. */
  readonly updates: readonly BookUpdate[];
}

export function scoredDayCount(series: DailySeries, window: number): number {
  const returns = returnCount(series);
  if (returns > window) return returns - window;
  throw new InputError(
    `${series.symbol} has ${returns} returns, and a backtest needs more than the window of ${window}; give more days or a smaller --window`,
  );
}

/** A backtest is the live engine given a history of which every day after the first window is monitored. */
export async function backtestSeries(
  series: DailySeries,
  settings: EngineSettings,
  fitter: Fitter,
  updateRules: BookUpdateRules | undefined,
): Promise<SeriesBacktest> {
  const { horizon } = settings;
  const horizonOutcomes: HorizonOutcome[] = [];
  const engine = new Engine(
    {
      ...rulesFrom(settings),
      updateRules: updateRules && { ...updateRules, filterStates: horizon > 1 ? 'all' : 'none' },
      monitoredDays: scoredDayCount(series, settings.window),
      ...(horizon > 1 && { horizon: 1, watchForecast: periodScorer(settings, settings, horizonOutcomes) }),
    },
    fitter,
  );
  const { events, updates } = await engine
    .process([historyEnvelope(series, series.symbol)])
    .finally(() => engine.discard());
  const rejected = events
    .filter((event) => event.type === 'rejected')
    .find(({ reason }) => reason !== 'absurd-price');
  if (rejected !== undefined) throw new InputError(`${series.symbol}: ${rejected.detail}`);
  const outcomes = events.filter((event) => event.type === 'outcome');
  const report = backtestReport(series.symbol, settings, outcomes, horizonOutcomes);
  return { ...report, outcomes, events, updates, ...(horizon > 1 && { horizonOutcomes }) };
}
