// What is shown of a symbol. It is copied at each commit, so that no scrape sees state that may yet be undone.
import { rangeVolatilities, type RangeVolatilities } from '../../engine/bar-event.js';
import type { Rules } from '../../engine/context.js';
import { lastClosedDay, lastRow, previousCloseFor } from '../../engine/days.js';
import type { Tracked } from '../../engine/engine.js';
import type { HorizonRisk } from '../../engine/events.js';
import { standingHorizon } from '../../engine/horizon.js';
import { standingBreaches } from '../../engine/standing-breaches.js';
import type { DayBreach } from '../../engine/state.js';
import type { Market } from '../../market/market.js';
import type { Day } from '../../market/time.js';
import { labelText } from './exposition.js';
import { ModelSnapshot } from './model-snapshot.js';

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
    models: state.models.map((model) => new ModelSnapshot(model, rules.refitEvery)),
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
