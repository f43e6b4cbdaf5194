// What is shown of a symbol. It is copied at each commit, so that no scrape sees state that may yet be undone.
import { rangeVolatilities, type RangeVolatilities } from '../../engine/bar-event.js';
import { lastClosedDay, lastRow, previousCloseFor } from '../../engine/days.js';
import type { Tracked } from '../../engine/engine.js';
import type { RiskFigure } from '../../engine/events.js';
import { riskFigures } from '../../engine/risk.js';
import { cell, endRow } from '../../engine/rolling-table.js';
import { SCORE, SCORE_RISK_FROM, TESTED_DAYS, type ModelState } from '../../engine/state.js';
import { christoffersen, type ChristoffersenTests } from '../../evaluation/christoffersen.js';
import { isExceedance, lossOn, type ScoredDay, type Side } from '../../evaluation/record.js';
import type { Day } from '../../market/time.js';

export interface LimitSnapshot extends RiskFigure {
  readonly exceedancesTotal: number;
  /** These three cover the last `TESTED_DAYS` scored days. */
  readonly days: number;
  readonly exceedances: number;
  readonly tests: ChristoffersenTests | undefined;
}

export interface ModelSnapshot {
  readonly name: string;
  /** Undefined before the first forecast, when the limits' `var` and `es` are too. */
  readonly volatility: number | undefined;
  readonly warmingUp: boolean;
  readonly fallback: boolean;
  readonly limits: readonly LimitSnapshot[];
}

export interface DailySnapshot extends RangeVolatilities {
  readonly revision: number;
  readonly asOf: Day;
  readonly closeMs: number;
  readonly models: readonly ModelSnapshot[];
}

export interface SymbolSnapshot {
  readonly symbol: string;
  /** NaN while not known. */
  readonly price: number;
  readonly previousClose: number;
  readonly daily: DailySnapshot;
}

function testedRecord({ scores }: ModelState, limit: number, side: Side): ScoredDay[] {
  const record: ScoredDay[] = [];
  const column = SCORE_RISK_FROM + 2 * limit;
  for (let row = Math.max(scores.firstRow, endRow(scores) - TESTED_DAYS); row < endRow(scores); row++) {
    const loss = lossOn(side, cell(scores, row, SCORE.logReturn));
    const day = { loss, var: cell(scores, row, column), es: cell(scores, row, column + 1) };
    if (!Number.isNaN(day.var)) record.push(day);
  }
  return record;
}

function modelSnapshot(model: ModelState): ModelSnapshot {
  const { name, levels, forecast, active } = model;
  const limits = riskFigures(levels, forecast?.risk ?? []).map((figure, limit) => {
    const exceeded = testedRecord(model, limit, figure.side).map(isExceedance);
    return {
      ...figure,
      exceedancesTotal: model.exceedances[limit],
      days: exceeded.length,
      exceedances: exceeded.filter(Boolean).length,
      tests: exceeded.length > 0 ? christoffersen(exceeded, figure.level) : undefined,
    };
  });
  return {
    name,
    volatility: forecast?.volatility,
    warmingUp: forecast?.warmingUp ?? true,
    fallback: active?.fallback ?? false,
    limits,
  };
}

function dailySnapshot({ state, market }: Tracked, yangZhangDays: number): DailySnapshot {
  const asOf = lastClosedDay(state);
  return {
    revision: state.dailyRevision,
    asOf,
    closeMs: asOf === -Infinity ? NaN : market.closeMs(asOf),
    ...rangeVolatilities(state, lastRow(state), yangZhangDays),
    models: state.models.map(modelSnapshot),
  };
}

export function snapshotOf(
  tracked: Tracked,
  yangZhangDays: number,
  earlier: SymbolSnapshot | undefined,
): SymbolSnapshot {
  const { state } = tracked;
  const open = state.intraday.open.at(0);
  const previousClose = previousCloseFor(state, open?.day ?? lastClosedDay(state));
  return {
    symbol: state.symbol,
    price: open?.close ?? previousClose,
    previousClose,
    daily:
      earlier?.daily.revision === state.dailyRevision ? earlier.daily : dailySnapshot(tracked, yangZhangDays),
  };
}
