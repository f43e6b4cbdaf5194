import { splitRatioNear } from '../../market/corporate-actions.js';
import type { Bar } from '../../market/messages.js';
import { gkYzVariance, yangZhangVariance } from '../../market/range-volatility.js';
import { formatDay } from '../../market/time.js';
import type { Context } from '../context.js';
import type { BarEvent } from '../events.js';
import { screenedDay } from '../state/absurd-prices.js';
import type { ClosedDay } from '../state/day-columns.js';
import { closedDay } from '../state/days.js';
import type { SymbolState } from '../state/state.js';
import { incompleteMark } from './incomplete.js';

export interface RangeVolatilities {
  readonly gkYzVolatility: number | null;
  readonly yangZhangVolatility: number | null;
}

export function rangeVolatilities(
  state: Pick<SymbolState, 'days'>,
  row: number,
  yangZhangDays: number,
): RangeVolatilities {
  const from = row - yangZhangDays + 1;
  const spanned = from >= Math.max(1, state.days.firstRow);
  const span: ClosedDay[] = [];
  for (let each = from; spanned && each <= row; each++) span.push(screenedDay(state.days, each));
  return {
    gkYzVolatility: row > 0 ? Math.sqrt(gkYzVariance(screenedDay(state.days, row))) : null,
    yangZhangVolatility: spanned ? Math.sqrt(yangZhangVariance(span)) : null,
  };
}

export function barEvent({ rules, state }: Context, row: number, { ticks, mended }: Bar): BarEvent {
  const { symbol } = state;
  const { day, open, high, low, close, previousClose, logReturn } = closedDay(state, row);
  const date = formatDay(day);
  const { doubted, open: believedOpen } = screenedDay(state.days, row);
  const suspectedSplit = splitRatioNear(previousClose, believedOpen) ?? splitRatioNear(previousClose, close);
  return {
    type: 'bar',
    id: `bar:${symbol}:${date}`,
    symbol,
    date,
    open,
    high,
    low,
    close,
    // The first stored day can be restated, though the day before it is gone.
    previousDate: row > state.days.firstRow ? formatDay(closedDay(state, row - 1).day) : null,
    previousClose: row > 0 ? previousClose : null,
    return: row > 0 ? logReturn : null,
    ...rangeVolatilities(state, row, rules.yangZhangDays),
    ...(ticks !== undefined && { ticks }),
    ...(mended === true && { mended }),
    ...(doubted && { doubted }),
    ...(suspectedSplit !== undefined && { suspectedSplit }),
    ...incompleteMark(state, row),
  };
}
