// Nearly every tick only moves its symbol's open bar. Such a one is taken here, in two cache lines, where the step
// would follow some twenty pointers. The step is the plain version: this must leave the state as that would.
import { shutsAtMs } from '../../market/market.js';
import type { Envelope, Tick } from '../../market/messages.js';
import { LEAST_STUB_SPREAD, meanSpread } from '../../market/quotes.js';
import { unmarkedRange } from '../book-updates/emit.js';
import type { Context, Counts, Rules } from '../context.js';
import { previousCloseFor } from '../state/days.js';
import { leastVar } from '../state/risk-array.js';
import type { OpenDay, SymbolState } from '../state/state.js';
import { delayOf, LIVE_WITHIN_MS } from './roll-up.js';

type Scope = Pick<Context, 'rules' | 'state' | 'market'>;

/** A lane takes a tick that is before UNTIL_MS, and between FLOOR and CEILING. */
const UNTIL_MS = 0;
const FLOOR = 1;
const CEILING = 2;
const LIVE = 3;
const LAST_MS = 4;
const CLOSE = 5;
const HIGH = 6;
const LOW = 7;
const HIGH_MS = 8;
const LOW_MS = 9;
/** Taken since the state was last brought up to date. */
const TICKS = 10;
const RECEIVED_MS = 11;
const INELIGIBLE = 12;
const VOLUME = 13;
/** NaN until the open day has had a quote. */
const SPREAD = 14;
const LANE_SIZE = 16;
/** Far more than rounding, so that a price at a limit is judged by the step. */
const MARGIN = 1e-9;

/** The prices that can raise no breach. Once there has been one, those are the day's range so far. */
function quietRange(state: SymbolState, open: OpenDay): [number, number] {
  let [fall, rise] = [Infinity, Infinity];
  for (const { forecast } of state.models) {
    if (forecast === null) continue;
    fall = Math.min(fall, leastVar(forecast.risk, 'long'));
    rise = Math.min(rise, leastVar(forecast.risk, 'short'));
  }
  if (fall === Infinity) return [0, Infinity];
  const previousClose = previousCloseFor(state, open.day);
  const [floor, ceiling] = [previousClose * Math.exp(MARGIN - fall), previousClose * Math.exp(rise - MARGIN)];
  return open.low >= floor && open.high <= ceiling ? [floor, ceiling] : [open.low, open.high];
}

export class FastLanes {
  private lanes = new Float64Array(64 * LANE_SIZE);
  /** Where each symbol's lane begins. */
  private readonly starts = new Map<string, number>();
  private readonly states: SymbolState[] = [];
  private readonly used: number[] = [];

  constructor(private readonly rules: Rules) {}

  /** If so, the tick is sure to close no day. */
  isInOpenDay({ symbol, timeMs }: Tick): boolean {
    const at = this.starts.get(symbol);
    return at !== undefined && timeMs < this.lanes[at + UNTIL_MS] && timeMs >= this.lanes[at + LAST_MS];
  }

  /** False if the tick needs the step. */
  take({ symbol, timeMs, price, size = 0, sets, spread }: Tick, { receivedAtMs }: Envelope): boolean {
    const { lanes, rules } = this;
    const at = this.starts.get(symbol);
    if (at === undefined) return false;
    if (sets !== undefined && sets !== 'last')
      return sets === 'nothing' && this.leaveOut(at, timeMs, receivedAtMs);
    const close = lanes[at + CLOSE];
    const isOrdinary =
      timeMs < lanes[at + UNTIL_MS] &&
      timeMs >= lanes[at + LAST_MS] &&
      timeMs <= receivedAtMs + rules.futureToleranceMs &&
      receivedAtMs - timeMs <= LIVE_WITHIN_MS === lanes[at + LIVE] > 0 &&
      price >= lanes[at + FLOOR] &&
      price <= lanes[at + CEILING] &&
      Math.abs(price - close) <= rules.jumpFraction * close;
    if (!isOrdinary) return false;
    if (spread) {
      if (spread > LEAST_STUB_SPREAD * price || Number.isNaN(lanes[at + SPREAD])) return false;
      lanes[at + SPREAD] = meanSpread(lanes[at + SPREAD], spread);
    }

    if (lanes[at + TICKS]++ === 0) this.used.push(at);
    lanes[at + LAST_MS] = timeMs;
    lanes[at + RECEIVED_MS] = receivedAtMs;
    lanes[at + CLOSE] = price;
    lanes[at + VOLUME] += size;
    if (price > lanes[at + HIGH]) {
      lanes[at + HIGH] = price;
      lanes[at + HIGH_MS] = timeMs;
    } else if (price < lanes[at + LOW]) {
      lanes[at + LOW] = price;
      lanes[at + LOW_MS] = timeMs;
    }
    return true;
  }

  /** After a step that has run to its end. It stays shut while the guard holds anything, or two days are open. */
  open(scope: Scope): void {
    const { rules, state, market } = scope;
    const {
      open: days,
      priceJumps,
      priceWitnesses,
      timeJumps,
      timeWitnesses,
      lone,
      clockMs,
    } = state.intraday;
    const doubts = priceJumps.length + priceWitnesses.length + timeJumps.length + timeWitnesses;
    if (days.length !== 1 || doubts > 0 || lone !== null || clockMs !== days[0].lastMs) return;
    // A tick may be the sign that a day before has had its missing ones.
    if (state.intraday.unfinished?.some(({ receivedAtMs }) => receivedAtMs !== null)) return;
    const [open] = days;
    const hours = market.hoursAt(open.lastMs);
    if (hours?.day !== open.day || open.rangeOnly) return;
    const [floor, ceiling] = quietRange(state, open);
    const unmarked = unmarkedRange(scope);

    const at = this.starts.get(state.symbol) ?? this.add(state);
    const { lanes } = this;
    lanes[at + UNTIL_MS] = Math.min(
      shutsAtMs(hours, open.lastMs),
      open.lastMs + rules.jumpMs - 1,
      unmarked.untilMs,
    );
    lanes[at + FLOOR] = Math.max(floor, unmarked.floor * (1 + MARGIN));
    lanes[at + CEILING] = Math.min(ceiling, unmarked.ceiling * (1 - MARGIN));
    lanes[at + LIVE] = Number(open.live);
    lanes[at + LAST_MS] = open.lastMs;
    lanes[at + CLOSE] = open.close;
    lanes[at + VOLUME] = state.intraday.auction?.volume ?? 0;
    lanes[at + SPREAD] = state.intraday.quoted?.day === open.day ? state.intraday.quoted.spread : NaN;
    lanes[at + HIGH] = open.high;
    lanes[at + LOW] = open.low;
    lanes[at + HIGH_MS] = open.highMs;
    lanes[at + LOW_MS] = open.lowMs;
  }

  /** Before a step, which must find the state up to date. */
  shut(symbol: string, counts: Counts): void {
    const at = this.starts.get(symbol);
    if (at === undefined) return;
    this.writeBack(at, counts);
    this.lanes[at + UNTIL_MS] = 0;
  }

  /** Brings every state up to date, and adds those that had ticks here. The lanes stay open. */
  flush(touched: Set<SymbolState>, counts: Counts): void {
    for (const at of this.used.splice(0)) {
      this.writeBack(at, counts);
      touched.add(this.states[at / LANE_SIZE]);
    }
  }

  /** Most of a stock's prints are odd lots, which are only counted. */
  private leaveOut(at: number, timeMs: number, receivedAtMs: number): boolean {
    const { lanes } = this;
    const isInOpenDay = timeMs < lanes[at + UNTIL_MS] && timeMs >= lanes[at + LAST_MS];
    if (!isInOpenDay || timeMs > receivedAtMs + this.rules.futureToleranceMs) return false;
    if (lanes[at + INELIGIBLE]++ === 0) this.used.push(at);
    return true;
  }

  /** Straight after a flush. The last lane takes its place. */
  remove(symbol: string): void {
    const at = this.starts.get(symbol);
    if (at === undefined) return;
    const lastAt = LANE_SIZE * (this.states.length - 1);
    const last = (this.states[at / LANE_SIZE] = this.states[lastAt / LANE_SIZE]);
    this.lanes.copyWithin(at, lastAt, lastAt + LANE_SIZE);
    this.starts.set(last.symbol, at);
    this.starts.delete(symbol);
    this.states.pop();
  }

  private writeBack(at: number, counts: Counts): void {
    const { lanes } = this;
    const ticks = lanes[at + TICKS];
    const state = this.states[at / LANE_SIZE];
    counts.ineligibleTicks += lanes[at + INELIGIBLE];
    state.revision += lanes[at + INELIGIBLE];
    lanes[at + INELIGIBLE] = 0;
    if (ticks === 0) return;
    const open = state.intraday.open[0];
    const { auction, quoted } = state.intraday;
    if (quoted?.day === open.day) quoted.spread = lanes[at + SPREAD];
    if (auction?.day === open.day) {
      auction.volume = lanes[at + VOLUME];
      auction.ticks += ticks;
    }
    lanes[at + TICKS] = 0;
    counts.acceptedTicks += ticks;
    state.revision += ticks;
    open.ticks += ticks;
    open.lastMs = state.intraday.clockMs = lanes[at + LAST_MS];
    open.delayMs = delayOf(open.live, lanes[at + RECEIVED_MS] - open.lastMs);
    open.close = lanes[at + CLOSE];
    open.high = lanes[at + HIGH];
    open.low = lanes[at + LOW];
    open.highMs = lanes[at + HIGH_MS];
    open.lowMs = lanes[at + LOW_MS];
  }

  private add(state: SymbolState): number {
    const at = LANE_SIZE * (this.states.push(state) - 1);
    this.starts.set(state.symbol, at);
    if (at === this.lanes.length) {
      const larger = new Float64Array(2 * at);
      larger.set(this.lanes);
      this.lanes = larger;
    }
    return at;
  }
}
