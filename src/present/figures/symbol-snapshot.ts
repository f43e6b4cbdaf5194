// What is shown of a symbol. It is copied at each commit, so that no scrape sees state that may yet be undone.
import { rangeVolatilities, type RangeVolatilities } from '../../engine/close/bar-event.js';
import type { Rules } from '../../engine/context.js';
import type { Tracked } from '../../engine/engine.js';
import type { HorizonRisk } from '../../engine/events.js';
import { standingHorizon } from '../../engine/forecast/horizon.js';
import { lastClosedDay, lastRow, previousCloseFor } from '../../engine/state/days.js';
import { endRow, frozen, type RollingTable } from '../../engine/state/rolling-table.js';
import type { DayBreach } from '../../engine/state/state.js';
import { standingBreaches } from '../../engine/ticks/standing-breaches.js';
import type { Market } from '../../market/market.js';
import type { Day } from '../../market/time.js';
import { labelText } from '../metrics/exposition.js';
import { ModelSnapshot } from './model-snapshot.js';

export interface SymbolSnapshot {
  readonly symbol: string;
  /** The symbol as a Prometheus label. */
  readonly labels: string;
  readonly market: Market;
  /** Whether it has had any live input, as against history. */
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

export interface SnapshotOptions {
  readonly rules: Rules;
  readonly primaryModel: string;
}

const NO_DAYS: readonly Day[] = [];

/** What changes only at a close, a split or dividend, or a restatement. */
class DailySnapshot implements RangeVolatilities {
  readonly revision: number;
  readonly asOf: Day;
  readonly closeMs: number;
  readonly nextCloseMs: number;
  readonly models: readonly ModelSnapshot[];
  /** Those that have not been mended. */
  readonly incompleteDays: readonly Day[];
  /** Of the primary model alone, as after a restore each costs a simulation. */
  readonly horizon: (HorizonRisk & { readonly model: string }) | undefined;
  private readonly yangZhangDays: number;
  /** The days, until the volatilities are first asked for. */
  private ranges: (() => RollingTable) | RangeVolatilities;

  constructor({ state, market }: Tracked, { rules, primaryModel }: SnapshotOptions) {
    const asOf = lastClosedDay(state);
    const primary = state.models.find(({ name }) => name === primaryModel);
    const horizon = primary && standingHorizon(rules, state, primary);
    this.revision = state.dailyRevision;
    this.asOf = asOf;
    this.closeMs = asOf === -Infinity ? NaN : market.closeMs(asOf);
    this.nextCloseMs = asOf === -Infinity ? NaN : market.closeMs(market.nextBusyDay(asOf));
    this.models = state.models.map((model) => new ModelSnapshot(model, rules.refitEvery));
    this.incompleteDays = state.incompleteDays ?? NO_DAYS;
    this.horizon = horizon && { days: horizon.days, risk: horizon.risk, model: primaryModel };
    this.yangZhangDays = rules.yangZhangDays;
    this.ranges = frozen(state.days);
  }

  get gkYzVolatility(): number | null {
    return this.volatilities.gkYzVolatility;
  }

  get yangZhangVolatility(): number | null {
    return this.volatilities.yangZhangVolatility;
  }

  private get volatilities(): RangeVolatilities {
    if (typeof this.ranges === 'function') {
      const days = this.ranges();
      this.ranges = rangeVolatilities({ days }, endRow(days) - 1, this.yangZhangDays);
    }
    return this.ranges;
  }
}

/** The log return since the last close. NaN while not known. */
export function dayReturn({ price, previousClose }: SymbolSnapshot): number {
  return Math.log(price / previousClose);
}

/** `committedMs` is undefined for state that was restored. */
export function snapshotOf(
  tracked: Tracked,
  options: SnapshotOptions,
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
      earlier?.daily.revision === state.dailyRevision ? earlier.daily : new DailySnapshot(tracked, options),
  };
}
