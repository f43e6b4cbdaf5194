// What happens when a book's day is complete: outcome, breach, forecast.
import type { Day } from '../market/time.js';
import { countExceedance, intradayLosses } from './breaches.js';
import { symbolsOf } from './completion.js';
import type { BookContext } from './context.js';
import { isPartial, isSettled, shareOf, sizesOf } from './exposures.js';
import { forecast, replaceStanding, type DayKind } from './forecasting.js';
import { profitSoFar } from './intraday.js';
import { itemOn, latestThrough } from './market-data.js';
import { keptQuantiles } from './pit-estimate.js';
import { emitOutcome, forgetOldDays, isExceeded, keepDay, recordedDays } from './record.js';
import type { Gap, Holding, ScoredBookDay } from './state.js';
import { pitOfProfit } from './tail.js';

/** A day is history if every close on it is. */
function kindOf(context: BookContext, day: Day): DayKind {
  const own = symbolsOf(context.book)
    .flatMap((symbol) => latestThrough(context.marketData.of(symbol).close, day) ?? [])
    .filter((close) => close.day === day);
  if (own.some(({ history }) => history === undefined)) return 'live';
  return own.some(({ history }) => history === 'last') ? 'last-of-history' : 'history';
}

/** The positions in the figures whose close is missing, or whose move begins or ends on an incomplete day. */
function gapsOf(context: BookContext, holdings: readonly Holding[], day: Day): Gap[] {
  const { marketData } = context;
  const { sizeOf, gross } = sizesOf(holdings);
  return holdings.flatMap((holding) => {
    const { symbol, day: fromDay } = holding;
    if (fromDay === undefined) return [];
    const hasClosed =
      isSettled(context, symbol, day) && marketData.logReturn(symbol, fromDay, day) !== undefined;
    const incomplete = [fromDay, day].filter((end) => itemOn(marketData.of(symbol).close, end)?.incomplete);
    if (hasClosed && incomplete.length === 0) return [];
    return {
      symbol,
      share: sizeOf(holding) / gross,
      ...(!hasClosed && { counted: profitSoFar(marketData, holding, day) }),
      ...(incomplete.length > 0 && { incomplete }),
    };
  });
}

/** The profit is that of the last close's positions, as Basel's hypothetical profit and loss is. */
function score(context: BookContext, day: Day, isHistory: boolean): void {
  const { book, marketData } = context;
  const { standing, header } = book;
  if (standing === null || header.asOf === null) return;
  const { figures, holdings, profits } = standing;
  if (figures.risk.length === 0) return;
  const profit = holdings.reduce((sum, holding) => sum + profitSoFar(marketData, holding, day), 0);
  const gaps = gapsOf(context, holdings, day);
  const doubtful = new Set(gaps.map(({ symbol }) => symbol));
  const fullCoverage = shareOf(holdings, ({ leftOut }) => leftOut === undefined);
  const intraday = intradayLosses(header, day);
  const scored: ScoredBookDay = {
    day,
    profit,
    pit: pitOfProfit(profits, profit),
    coverage: shareOf(holdings, ({ symbol, leftOut }) => leftOut === undefined && !doubtful.has(symbol)),
    risk: figures.risk.map(({ level, var: valueAtRisk, es }) => ({ level, var: valueAtRisk, es })),
    asOf: header.asOf,
    gross: figures.gross,
    quantiles: keptQuantiles(profits),
    profits,
    ...(isHistory && { history: true }),
    ...(isPartial(gaps, fullCoverage) && { partial: true }),
    ...(gaps.length > 0 && { gaps, fullCoverage }),
    ...(intraday.length > 0 && { intraday }),
  };
  emitOutcome(context, scored, header.asOf);

  for (const earlier of recordedDays(book))
    if (earlier.profits) keepDay(context, { ...earlier, profits: undefined });
  keepDay(context, scored);
  forgetOldDays(context);
  for (const figure of scored.risk)
    if (!isHistory && isExceeded(scored, figure)) countExceedance(context, scored, figure);
}

export async function closeBookDay(context: BookContext, day: Day): Promise<void> {
  const { header, positions } = context.book;
  const kind = kindOf(context, day);
  score(context, day, kind !== 'live');
  // A book that was emptied and filled again on one day goes on counting, or its events would repeat their ids.
  if (day !== header.asOf) header.revision = 0;
  header.asOf = day;
  header.isLive ||= kind === 'live';
  header.current = null;
  header.crossings = [];
  header.breaches = header.breaches.filter((breach) => breach.day >= day);
  header.withdrawn &&= header.withdrawn.filter((breach) => breach.day > day);
  if (positions.size === 0) replaceStanding(context, null);
  else await forecast(context, positions, day, kind);
}
