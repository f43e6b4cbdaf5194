import type { BookUpdateRules } from '../src/engine/context.js';
import { Engine } from '../src/engine/engine.js';
import type { EngineEvent, OutcomeEvent } from '../src/engine/events.js';
import type { Fitter } from '../src/engine/forecast/fit-ledger.js';
import { periodScorer, type HorizonOutcome } from '../src/engine/forecast/horizon-outcomes.js';
import type { BookUpdate } from '../src/engine/book-updates/messages.js';
import { InputError } from '../src/errors.js';
import { limitRecord } from '../src/evaluation/record.js';
import {
  joinedReports,
  reportOn,
  withHorizon,
  type ModelRecord,
  type Report,
} from '../src/evaluation/report.js';
import type { EngineSettings } from '../src/settings/definitions.js';
import { rulesFrom } from '../src/settings/rules.js';
import { returnCount, type DailySeries } from '../src/market/series.js';
import { historyEnvelope } from './history.js';

export interface SeriesBacktest extends Report {
  readonly outcomes: readonly OutcomeEvent[];
  /** Their forecasts are of one day: only those that begin a period are simulated further. */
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

type Outcome = OutcomeEvent | HorizonOutcome;

function modelRecord(outcomes: readonly Outcome[]): ModelRecord {
  const [{ model, risk }] = outcomes;
  const returns = outcomes.map((outcome) => outcome.return);
  const pit = outcomes.map((outcome) => outcome.pit);
  const limits = risk.map(({ level, side }, limit) => {
    const column = (name: 'var' | 'es'): number[] => outcomes.map((outcome) => outcome.risk[limit][name]);
    return { side, record: limitRecord({ returns, pit, var: column('var'), es: column('es') }, level, side) };
  });
  return {
    model,
    limits,
    pit,
    fallbackDays: outcomes.filter(({ fallback }) => fallback !== undefined).length,
  };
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
  const rejected = events.find((event) => event.type === 'rejected');
  if (rejected !== undefined) throw new InputError(`${series.symbol}: ${rejected.detail}`);
  const outcomes = events.filter((event) => event.type === 'outcome');
  const reportOf = (scored: readonly Outcome[]): Report => {
    const models = settings.models.map((name) => modelRecord(scored.filter(({ model }) => model === name)));
    return reportOn(series.symbol, models, settings.seed);
  };
  if (horizon === 1) return { ...reportOf(outcomes), outcomes, events, updates };
  const reports = [reportOf(outcomes), withHorizon(reportOf(horizonOutcomes), horizon)];
  return { ...joinedReports(reports), outcomes, events, updates, horizonOutcomes };
}
