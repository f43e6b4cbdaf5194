// A book's scored days, and the log of the positions that they were scored on.
import { TESTED_DAYS } from '../engine/state/state.js';
import { formatDay, type Day } from '../market/time.js';
import { eventHead, namedSymbols, type BookContext } from './context.js';
import { countThrough, itemOn } from './market-data.js';
import { isSameAmount, type Amount } from './positions.js';
import type { Book, BookRisk, HeldAmount, ScoredBookDay, Valuation } from './state.js';

/** With the partial ones. Oldest first. */
export function recordedDays({ scored, partial }: Book): ScoredBookDay[] {
  return [...scored, ...partial].sort((a, b) => a.day - b.day);
}

export function isExceeded({ partial, profit }: ScoredBookDay, figure: BookRisk): boolean {
  return !partial && -profit > figure.var;
}

export function incompleteSymbols({ gaps = [] }: ScoredBookDay): string[] {
  return gaps.filter(({ incomplete }) => incomplete).map(({ symbol }) => symbol);
}

/** A first issue has no revision. */
export function emitOutcome(context: BookContext, scored: ScoredBookDay, asOf: Day, revision?: number): void {
  const { day, history, partial, profit, pit, pitEstimated, coverage, risk } = scored;
  const date = formatDay(day);
  const incomplete = incompleteSymbols(scored);
  context.emit({
    type: 'outcome',
    ...eventHead(context, 'outcome', date, ...(revision === undefined ? [] : [`revision${revision}`])),
    date,
    asOf: formatDay(asOf),
    ...(revision !== undefined && { revision }),
    ...(history && { history }),
    ...(partial && { partial }),
    profit,
    pit,
    ...(pitEstimated && { pitEstimated }),
    ...(scored.asOf === undefined && { positionsAssumed: true }),
    coverage,
    ...(incomplete.length > 0 && { incomplete: namedSymbols(incomplete) }),
    risk: risk.map((figure) => ({ ...figure, exceeded: isExceeded(scored, figure) })),
  });
}

function takeOut(book: Book, day: Day): ScoredBookDay | undefined {
  const days = itemOn(book.scored, day) ? book.scored : book.partial;
  return itemOn(days, day) && days.splice(countThrough(days, day) - 1, 1)[0];
}

/** It takes the place of one of the same date. */
export function keepDay({ book, documents }: BookContext, scored: ScoredBookDay): void {
  documents.scored(book, scored.day, takeOut(book, scored.day), scored);
  const days = scored.partial ? book.partial : book.scored;
  days.splice(countThrough(days, scored.day), 0, scored);
}

export function forgetDay({ book, documents }: BookContext, day: Day): void {
  documents.scored(book, day, takeOut(book, day));
}

/** Logs positions as those of the last recorded day before this one, unless the log already says otherwise. */
function logHeld(context: BookContext, amounts: readonly HeldAmount[], beforeDay: Day): void {
  if (amounts.length === 0) return;
  const last = recordedDays(context.book).findLast(({ day }) => day < beforeDay);
  if (last) keepDay(context, { ...last, held: [...new Map([...amounts, ...(last.held ?? [])])] });
}

/** Keeps the days that the tests look back on, and as many partial ones among them. */
export function forgetOldDays(context: BookContext): void {
  const { scored, partial } = context.book;
  while (scored.length > TESTED_DAYS) forgetDay(context, scored[0].day);
  const firstDay = scored.length === TESTED_DAYS ? scored[0].day : -Infinity;
  while (partial.length > TESTED_DAYS || (partial.length > 0 && partial[0].day < firstDay)) {
    const [{ day, held = [] }] = partial;
    logHeld(context, held, day);
    forgetDay(context, day);
  }
}

/** The positions that are in a forecast's figures, and so in the profit that is scored against it. */
export function countedAmounts(valuation: Valuation | null): Map<string, Amount> {
  const counted = (valuation?.holdings ?? []).filter(({ day }) => day !== undefined);
  return new Map(counted.map(({ symbol, amount }) => [symbol, amount]));
}

/** The log runs backwards from the standing forecast, so a book whose positions never change has none. */
export function logPositionChanges(context: BookContext, earlier: Valuation | null): void {
  const [before, now] = [earlier, context.book.standing].map(countedAmounts);
  const changed: HeldAmount[] = [...before].filter(
    ([symbol, amount]) => !isSameAmount(amount, now.get(symbol) ?? null),
  );
  for (const symbol of now.keys()) if (!before.has(symbol)) changed.push([symbol, null]);
  logHeld(context, changed, Infinity);
}
