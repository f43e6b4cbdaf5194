// A symbol's first step under its new name.
import type { Envelope } from '../../market/messages.js';
import { formatDay } from '../../market/time.js';
import { emitClose, emitMark, hasUnsentClose } from '../book-updates/emit.js';
import type { Context, Step } from '../context.js';
import type { EngineEvent } from '../events.js';
import { forecastAt } from '../forecast/forecasting.js';
import { nextRevision, revised } from '../restate/revision.js';
import { lastClosedDay, lastRow } from '../state/days.js';
import type { SymbolState } from '../state/state.js';
import { joinNewer } from './join.js';

/** It takes the old state's parts. */
export function underName(old: SymbolState, symbol: string, { source, position }: Envelope): SymbolState {
  const revision = old.revision + 1;
  return {
    ...old,
    symbol,
    revision,
    dailyRevision: revision,
    ...(symbol !== old.symbol && { renamedFrom: { symbol: old.symbol, source, position } }),
  };
}

function announce({ rules, state, market, events, updates }: Context, from: string, revision: number): void {
  const { symbol, intraday } = state;
  const lastDate = lastRow(state) < 0 ? null : formatDay(lastClosedDay(state));
  const previousMarket = rules.marketOf(from).name;
  events.push({
    type: 'renamed',
    id: `renamed:${symbol}:${from}:${lastDate ?? 'none'}:${revision}`,
    symbol,
    from,
    lastDate,
    market: market.name,
    ...(previousMarket !== market.name && { previousMarket }),
  });
  if (rules.updateRules === undefined) return;
  updates.push({ type: 'rename', symbol: from, to: symbol });
  // Positions may go on naming the old symbol. A close that matches none makes the books get everything anew.
  if (intraday.shared !== undefined || rules.updateRules.isHeld(from))
    intraday.shared = { day: Number.MIN_SAFE_INTEGER, window: '' };
  intraday.marked = undefined;
}

/** `from` is the symbol itself for a state that has come back. `newer` is what the name held until now. */
export function* install(
  context: Context,
  from: string,
  newer: SymbolState | undefined,
  rename: Envelope,
): Step {
  const { state } = context;
  // Either name may have had events for these days already.
  state.restatements = Math.max(state.restatements ?? 0, newer?.restatements ?? 0);
  const revision = nextRevision(state);
  const again = { ...context, events: [] as EngineEvent[] };
  const row = lastRow(state);
  if (from !== state.symbol) {
    announce(context, from, revision);
    if (state.models.some(({ forecast }) => forecast !== null)) forecastAt(again, row);
  }
  if (hasUnsentClose(context)) emitClose(context, row, 'last');
  if (newer) yield* joinNewer(again, newer, rename);
  if (state.intraday.open.length > 0) emitMark(context);
  context.expectClose(state);
  for (const event of again.events)
    context.events.push(event.type === 'rejected' || 'revision' in event ? event : revised(event, revision));
}
