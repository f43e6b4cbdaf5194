// What is shown of a symbol. It is copied at each commit, so that no scrape sees state that may yet be undone.
import { rangeVolatilities, type RangeVolatilities } from '../../engine/bar-event.js';
import type { Rules } from '../../engine/context.js';
import { lastClosedDay, lastRow, previousCloseFor } from '../../engine/days.js';
import type { Tracked } from '../../engine/engine.js';
import type { HorizonRisk, RiskFigure } from '../../engine/events.js';
import { standingHorizon } from '../../engine/horizon.js';
import { riskFigures } from '../../engine/risk.js';
import { columnOf, endRow, rowsOf } from '../../engine/rolling-table.js';
import { standingBreaches } from '../../engine/standing-breaches.js';
import { SCORE, SCORE_RISK_FROM, TESTED_DAYS, type DayBreach, type ModelState } from '../../engine/state.js';
import { christoffersen, type ChristoffersenTests } from '../../evaluation/christoffersen.js';
import { recentCluster } from '../../evaluation/cluster.js';
import { exceededFlags, hasPit, limitRecord, type LimitRecord } from '../../evaluation/record.js';
import type { TestResult } from '../../evaluation/result.js';
import { meanFz0 } from '../../evaluation/scores.js';
import { basel, type BaselResult } from '../../evaluation/tests/basel.js';
import { binomial } from '../../evaluation/tests/binomial.js';
import { duEscanciano } from '../../evaluation/tests/du-escanciano.js';
import { uniformity } from '../../evaluation/tests/uniformity.js';
import type { Market } from '../../market/market.js';
import type { Day } from '../../market/time.js';
import { labelText } from './exposition.js';

/** These run at every close of every symbol, so none of them simulates. */
export interface LiveTests extends ChristoffersenTests {
  readonly binomial: TestResult;
  readonly basel: BaselResult;
  readonly duEscanciano: TestResult | undefined;
  readonly cluster: TestResult;
}

export interface LimitSnapshot extends RiskFigure {
  readonly exceedancesTotal: number;
  /** These four cover the last `TESTED_DAYS` scored days. */
  readonly days: number;
  readonly exceedances: number;
  readonly tests: LiveTests | undefined;
  readonly fz0: number | null;
}

export interface ScoredDay {
  readonly day: Day;
  readonly logReturn: number;
  readonly volatility: number;
  /** In the order of the limits. NaN for a level that was added since. */
  readonly risk: readonly RiskFigure[];
}

export interface ModelSnapshot {
  readonly name: string;
  /** Undefined before the first forecast, when the limits' `var` and `es` are too. */
  readonly volatility: number | undefined;
  readonly warmingUp: boolean;
  readonly fallback: boolean;
  /** In a row, since the fit in effect. With none accepted yet it is 1. */
  readonly refusedRefits: number;
  /** Of the PIT on the last `TESTED_DAYS` scored days. */
  readonly andersonDarling: TestResult | undefined;
  readonly limits: readonly LimitSnapshot[];
  /** The last scored days, oldest first: `TESTED_DAYS` of them, unless fewer are asked for. */
  scoredDays(count?: number): ScoredDay[];
}

export interface DailySnapshot extends RangeVolatilities {
  readonly revision: number;
  readonly asOf: Day;
  readonly closeMs: number;
  readonly nextCloseMs: number;
  readonly models: readonly ModelSnapshot[];
  /** Of the primary model alone, as after a restore each costs a simulation. */
  readonly horizon: (HorizonRisk & { readonly model: string }) | undefined;
}

export interface SymbolSnapshot {
  readonly symbol: string;
  /** The symbol as a Prometheus label. */
  readonly labels: string;
  readonly market: Market;
  /** Whether it has had anything but history. */
  readonly isLive: boolean;
  /** The time of its latest tick, and when that came, which differ on a delayed feed. Both are 0 without one. */
  readonly clockMs: number;
  readonly heardMs: number;
  readonly breaches: readonly DayBreach[];
  /** NaN while not known. */
  readonly price: number;
  readonly previousClose: number;
  readonly daily: DailySnapshot;
}

export interface Viewpoint {
  readonly rules: Rules;
  readonly primaryModel: string;
}

function testedColumn({ scores }: ModelState, column: number): Float64Array {
  return columnOf(scores, column, Math.max(scores.firstRow, endRow(scores) - TESTED_DAYS), endRow(scores));
}

export function liveTests(record: LimitRecord): LiveTests {
  const { uc, ind, cc } = christoffersen(exceededFlags(record), record.level);
  return {
    uc,
    ind,
    cc,
    binomial: binomial(record),
    basel: basel(record),
    duEscanciano: hasPit(record) ? duEscanciano(record) : undefined,
    cluster: recentCluster(record),
  };
}

/** Rows are only ever added to a table or dropped from it, so those committed can be read later without a copy. */
function scoredDaysOf({ scores, levels }: ModelState): ModelSnapshot['scoredDays'] {
  const committedEnd = endRow(scores);
  return (count = TESTED_DAYS) => {
    const from = Math.max(scores.firstRow, committedEnd - count);
    return Array.from({ length: Math.max(0, committedEnd - from) }, (_, i) => {
      const row = rowsOf(scores, from + i);
      return {
        day: row[SCORE.day],
        logReturn: row[SCORE.logReturn],
        volatility: row[SCORE.volatility],
        risk: riskFigures(levels, row.slice(SCORE_RISK_FROM)),
      };
    });
  };
}

function modelSnapshot(model: ModelState, { refitEvery }: Rules): ModelSnapshot {
  const { name, levels, forecast, active } = model;
  const returns = testedColumn(model, SCORE.logReturn);
  const pit = testedColumn(model, SCORE.pit);
  const limits = riskFigures(levels, forecast?.risk ?? []).map((figure, limit) => {
    const vars = testedColumn(model, SCORE_RISK_FROM + 2 * limit);
    // A level that was added since has no figures on the earlier days.
    const from = Number.isNaN(vars[0]) ? vars.findLastIndex(Number.isNaN) + 1 : 0;
    const figures = {
      returns: returns.subarray(from),
      pit: pit.subarray(from),
      var: vars.subarray(from),
      es: testedColumn(model, SCORE_RISK_FROM + 2 * limit + 1).subarray(from),
    };
    const record = limitRecord(figures, figure.level, figure.side);
    return {
      ...figure,
      exceedancesTotal: model.exceedances[limit],
      days: record.loss.length,
      exceedances: record.hitDays.length,
      tests: record.loss.length > 0 ? liveTests(record) : undefined,
      fz0: meanFz0(record),
    };
  });
  return {
    name,
    volatility: forecast?.volatility,
    warmingUp: forecast?.warmingUp ?? true,
    fallback: active?.fallback ?? false,
    refusedRefits:
      active === null
        ? 0
        : Math.max(Number(active.fallback), Math.ceil((model.attemptedRow - active.lastRow) / refitEvery)),
    andersonDarling: pit.length > 0 ? uniformity(pit) : undefined,
    limits,
    scoredDays: scoredDaysOf(model),
  };
}

function dailySnapshot({ state, market }: Tracked, { rules, primaryModel }: Viewpoint): DailySnapshot {
  const asOf = lastClosedDay(state);
  const primary = state.models.find(({ name }) => name === primaryModel);
  const horizon = primary && standingHorizon(rules, state, primary);
  return {
    revision: state.dailyRevision,
    asOf,
    closeMs: asOf === -Infinity ? NaN : market.closeMs(asOf),
    nextCloseMs: asOf === -Infinity ? NaN : market.closeMs(market.nextBusyDay(asOf)),
    ...rangeVolatilities(state, lastRow(state), rules.yangZhangDays),
    models: state.models.map((model) => modelSnapshot(model, rules)),
    horizon: horizon && { ...horizon, model: primaryModel },
  };
}

/** `committedMs` is undefined for state that was restored. */
export function snapshotOf(
  tracked: Tracked,
  viewpoint: Viewpoint,
  earlier: SymbolSnapshot | undefined,
  committedMs: number | undefined,
): SymbolSnapshot {
  const { state, market } = tracked;
  const { clockMs } = state.intraday;
  const open = state.intraday.open.at(0);
  const previousClose =
    lastRow(state) < 0
      ? NaN
      : previousCloseFor(state, open?.day ?? market.nextTradingDay(lastClosedDay(state)));
  return {
    symbol: state.symbol,
    labels: earlier?.labels ?? labelText({ symbol: state.symbol }),
    market,
    isLive: clockMs > 0 || state.lastLiveClose !== undefined,
    clockMs,
    heardMs: clockMs > (earlier?.clockMs ?? 0) ? (committedMs ?? clockMs) : (earlier?.heardMs ?? 0),
    breaches: standingBreaches(state),
    price: open?.close ?? previousClose,
    previousClose,
    daily:
      earlier?.daily.revision === state.dailyRevision ? earlier.daily : dailySnapshot(tracked, viewpoint),
  };
}
