import { concatMap, from, type Observable } from 'rxjs';
import { Engine } from '../src/engine/engine.js';
import type { EngineEvent, OutcomeEvent } from '../src/engine/events.js';
import type { Fitter } from '../src/engine/fit-ledger.js';
import { InputError } from '../src/errors.js';
import { limitRecord } from '../src/evaluation/record.js';
import { reportOn, type ModelRecord, type Report } from '../src/evaluation/report.js';
import type { EngineSettings } from '../src/settings/definitions.js';
import { rulesFrom } from '../src/settings/rules.js';
import { returnCount, type DailySeries } from '../src/market/series.js';
import { historyEnvelope } from './history.js';

export interface SeriesBacktest extends Report {
  readonly outcomes: readonly OutcomeEvent[];
  readonly events: readonly EngineEvent[];
}

export function scoredDayCount(series: DailySeries, window: number): number {
  const returns = returnCount(series);
  if (returns > window) return returns - window;
  throw new InputError(
    `${series.symbol} has ${returns} returns, and a backtest needs more than the window of ${window}; give more days or a smaller --window`,
  );
}

function modelRecord(outcomes: readonly OutcomeEvent[]): ModelRecord {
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
async function backtestSeries(
  series: DailySeries,
  settings: EngineSettings,
  fitter: Fitter,
): Promise<SeriesBacktest> {
  const engine = new Engine(
    { ...rulesFrom(settings), monitoredDays: scoredDayCount(series, settings.window) },
    fitter,
  );
  const { events } = await engine
    .process([historyEnvelope(series, series.symbol)])
    .finally(() => engine.discard());
  const rejected = events.find((event) => event.type === 'rejected');
  if (rejected !== undefined) throw new InputError(`${series.symbol}: ${rejected.detail}`);
  const outcomes = events.filter((event) => event.type === 'outcome');
  const models = settings.models.map((name) => modelRecord(outcomes.filter(({ model }) => model === name)));
  return { ...reportOn(series.symbol, models, settings.seed), outcomes, events };
}

/** One series at a time, since each keeps every worker busy with its own fits. */
export function backtests(
  allSeries: readonly DailySeries[],
  settings: EngineSettings,
  fitter: Fitter,
): Observable<SeriesBacktest> {
  return from(allSeries).pipe(concatMap((series) => backtestSeries(series, settings, fitter)));
}
