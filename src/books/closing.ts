// What happens when a book's day is complete: outcome, breach, forecast.
import { TESTED_DAYS } from '../engine/state/state.js';
import { formatDay, type Day } from '../market/time.js';
import { raiseBreach } from './breaches.js';
import { symbolsOf } from './completion.js';
import { eventHead, type BookContext } from './context.js';
import { isSettled, MOST_MISSING, shareOf } from './exposures.js';
import { forecast, replaceStanding, type DayKind } from './forecasting.js';
import { profitSoFar } from './intraday.js';
import type { Holding } from './state.js';
import { pitOfProfit } from './tail.js';
import { latestThrough } from './market-data.js';

/** A day is history if every close on it is. */
function kindOf(context: BookContext, day: Day): DayKind {
  const own = symbolsOf(context.book)
    .flatMap((symbol) => latestThrough(context.marketData.of(symbol).close, day) ?? [])
    .filter((close) => close.day === day);
  if (own.some(({ history }) => history === undefined)) return 'live';
  return own.some(({ history }) => history === 'last') ? 'last-of-history' : 'history';
}

/** The profit is that of the last close's positions, as Basel's hypothetical profit and loss is. */
function score(context: BookContext, day: Day, isHistory: boolean): void {
  const { book, marketData, documents } = context;
  const { standing, header, scored } = book;
  if (standing === null || header.asOf === null) return;
  const { figures, holdings, profits } = standing;
  if (figures.risk.length === 0) return;
  const profit = holdings.reduce((sum, holding) => sum + profitSoFar(marketData, holding, day), 0);
  const hasClosed = ({ symbol, day: fromDay }: Holding): boolean =>
    fromDay !== undefined &&
    isSettled(context, symbol, day) &&
    marketData.logReturn(symbol, fromDay, day) !== undefined;
  const result = { profit, pit: pitOfProfit(profits, profit), coverage: shareOf(holdings, hasClosed) };
  const risk = figures.risk.map(({ level, var: valueAtRisk, es }) => ({ level, var: valueAtRisk, es }));

  const isPartial = figures.coverage - result.coverage > MOST_MISSING * figures.coverage;

  const date = formatDay(day);
  context.emit({
    type: 'outcome',
    ...eventHead(context, 'outcome', date),
    date,
    asOf: formatDay(header.asOf),
    ...(isHistory && { history: true }),
    ...(isPartial && { partial: true }),
    ...result,
    risk: risk.map((figure) => ({ ...figure, exceeded: !isPartial && -profit > figure.var })),
  });
  if (isPartial) return;

  scored.push({ day, ...result, risk });
  documents.scored(book, day, scored.at(-1));
  for (const old of scored.splice(0, scored.length - TESTED_DAYS)) documents.scored(book, old.day, undefined);
  for (const figure of risk) {
    if (isHistory || -profit <= figure.var) continue;
    header.exceedances[figure.level] = (header.exceedances[figure.level] ?? 0) + 1;
    raiseBreach(context, { day, ...figure, when: 'close', loss: -profit }, result.coverage);
  }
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
  if (positions.size === 0) replaceStanding(context, null);
  else await forecast(context, positions, day, kind);
}
