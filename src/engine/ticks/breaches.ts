import { lossOn, type Side } from '../../evaluation/record.js';
import { splitRatioNear } from '../../market/corporate-actions.js';
import { formatDay, formatTime, type Day } from '../../market/time.js';
import { incompleteMark } from '../close/incomplete.js';
import type { Context } from '../context.js';
import type { BreachEvent } from '../events.js';
import { limitPrice } from '../forecast/risk.js';
import { revised } from '../restate/revision.js';
import { lastRow, previousCloseFor } from '../state/days.js';
import { leastVar, riskFigures, type RiskFigure } from '../state/risk-array.js';
import type { SymbolState } from '../state/state.js';

interface Move {
  readonly day: Day;
  readonly previousClose: number;
  readonly price: number;
  readonly logReturn: number;
  /** Absent for the move to the close. */
  readonly timeMs?: number;
}

/** By model and level. Symbols share these texts, which spares building and comparing them at each new extreme. */
const limitNames = new Map<string, Map<number, Record<Side, string>>>();

/** As it is stored among a day's crossed limits. */
export function limitName(model: string, { level, side }: Pick<RiskFigure, 'level' | 'side'>): string {
  let byLevel = limitNames.get(model);
  if (byLevel === undefined) limitNames.set(model, (byLevel = new Map<number, Record<Side, string>>()));
  let bySide = byLevel.get(level);
  if (bySide === undefined)
    byLevel.set(level, (bySide = { long: `${model}:${level}:long`, short: `${model}:${level}:short` }));
  return bySide[side];
}

/** `row` is the one that the day has, or will have once it is closed. */
export function breachEvent(
  state: SymbolState,
  model: string,
  figure: RiskFigure,
  move: Move,
  row: number,
): BreachEvent {
  const { symbol } = state;
  const date = formatDay(move.day);
  const when = move.timeMs === undefined ? 'close' : 'intraday';
  const suspectedSplit = splitRatioNear(move.previousClose, move.price);
  return {
    type: 'breach',
    id: `breach:${symbol}:${date}:${model}:${figure.level}:${figure.side}:${when}`,
    symbol,
    date,
    model,
    ...figure,
    when,
    price: move.price,
    limitPrice: limitPrice(move.previousClose, figure.side, figure.var),
    loss: lossOn(figure.side, move.logReturn),
    ...(move.timeMs !== undefined && { time: formatTime(move.timeMs) }),
    ...(suspectedSplit !== undefined && { suspectedSplit }),
    ...incompleteMark(state, row - 1, Math.min(row, lastRow(state))),
  };
}

/** Raises a breach for each limit that the range of the day being forecast has newly crossed. */
export function checkLimits({ state, events }: Context): void {
  const open = state.intraday.open.at(0);
  if (open === undefined) return;
  const previousClose = previousCloseFor(state, open.day);
  const fall = Math.log(open.low / previousClose);
  const rise = Math.log(open.high / previousClose);

  for (const { name, levels, forecast } of state.models) {
    if (forecast === null) continue;
    if (!(-fall > leastVar(forecast.risk, 'long') || rise > leastVar(forecast.risk, 'short'))) continue;
    for (const figure of riskFigures(levels, forecast.risk)) {
      const extreme =
        figure.side === 'long'
          ? { price: open.low, timeMs: open.lowMs, logReturn: fall }
          : { price: open.high, timeMs: open.highMs, logReturn: rise };
      const limit = limitName(name, figure);
      if (lossOn(figure.side, extreme.logReturn) <= figure.var || open.breached.includes(limit)) continue;
      open.breached.push(limit);
      const breach = breachEvent(
        state,
        name,
        figure,
        { day: open.day, previousClose, ...extreme },
        lastRow(state) + 1,
      );
      events.push(open.revision === undefined ? breach : revised(breach, open.revision));
    }
  }
}
