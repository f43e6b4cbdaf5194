// A book's past days on corrected prices, with the positions that were held and the VaR that was published then.
import type { Day } from '../market/time.js';
import { intradayLosses } from './breaches.js';
import type { BookContext } from './context.js';
import { profitOfMove, reliefAtWorst, type Correction, type Corrections } from './corrections.js';
import { isPartial } from './exposures.js';
import { latestThrough } from './market-data.js';
import { estimatedPit } from './pit-estimate.js';
import { valueAt, type Amount } from './positions.js';
import { countedAmounts, isExceeded, keepDay, recordedDays } from './record.js';
import type { Book, Gap, ScoredBookDay } from './state.js';
import { pitOfProfit } from './tail.js';

export interface RescoredDay {
  /** Undefined for a day that the book did not have. */
  readonly before: ScoredBookDay | undefined;
  readonly after: ScoredBookDay;
  /** The close that its forecast was made at. */
  readonly asOf: Day;
}

export interface Rescoring {
  /** Oldest first. */
  readonly days: RescoredDay[];
  readonly notRescored: Day[];
  readonly symbols: Set<string>;
}

type HeldCorrection = Correction & { readonly amount: Amount };

/** Format 1 kept no partial days, and did not say which symbol a day lacked. */
function hasUnknownGaps({ asOf, coverage, gaps, fullCoverage = coverage }: ScoredBookDay): boolean {
  return asOf === undefined && (gaps ? fullCoverage : coverage) < 1;
}

/** Format 1 did not mark days of history. A day was one if the exceedances from it on were not all counted. */
function wasHistory({ header, scored }: Book, { day, asOf, history, risk }: ScoredBookDay): boolean {
  if (asOf !== undefined || history) return history === true;
  const isUncounted = (level: number): boolean =>
    scored.filter(
      (later) =>
        later.day >= day && later.risk.some((each) => each.level === level && isExceeded(later, each)),
    ).length > (header.exceedances[level] ?? 0);
  return !header.isLive || risk.some(({ level }) => isUncounted(level));
}

function isMissing(gap: Gap | undefined): boolean {
  return gap?.counted !== undefined;
}

/** A day that the book did not have, before any move is counted. The next day's forecast is the one that stood on it. */
function emptyDayBefore({ rules }: BookContext, next: ScoredBookDay, day: Day): ScoredBookDay {
  const gaps = (next.gaps ?? [])
    .filter((gap) => isMissing(gap) && rules.marketOf(gap.symbol).hoursOn(day) !== undefined)
    .map(({ symbol, share }) => ({ symbol, share, counted: 0 }));
  return { ...next, day, profit: 0, gaps, held: undefined, intraday: [] };
}

function withProfit(day: ScoredBookDay, profit: number): ScoredBookDay {
  if (day.profits) return { ...day, profit, pit: pitOfProfit(day.profits, profit) };
  return { ...day, profit, pit: estimatedPit(day, profit), pitEstimated: true };
}

function withGaps(day: ScoredBookDay, gaps: readonly Gap[]): ScoredBookDay {
  const { fullCoverage = day.coverage } = day;
  if (gaps.length === 0)
    return { ...day, coverage: fullCoverage, partial: undefined, gaps: undefined, fullCoverage: undefined };
  const coverage = Math.max(
    0,
    gaps.reduce((rest, { share }) => rest - share, fullCoverage),
  );
  return { ...day, coverage, partial: isPartial(gaps, fullCoverage) || undefined, gaps, fullCoverage };
}

/**
 * Each close of a held symbol makes a day of the book, so a position's profit on a day is that of one move. Only the
 * corrected moves are needed, and the other positions' prices need not be kept.
 */
function corrected(
  { book }: BookContext,
  corrections: Corrections,
  scored: ScoredBookDay,
  moves: readonly HeldCorrection[],
  previousDay: Day,
): { after: ScoredBookDay; causes: Set<string> } {
  const { day, gross = book.standing?.figures.gross ?? Infinity } = scored;
  const gaps = new Map(scored.gaps?.map((gap) => [gap.symbol, gap]));
  const causes = new Set<string>();
  let [change, relief, hasNewGaps] = [0, 0, false];
  const setGap = (gap: Gap, incomplete: readonly Day[]): void => {
    const old = gaps.get(gap.symbol);
    if (isMissing(old) === isMissing(gap) && (old?.incomplete ?? []).join() === incomplete.join()) return;
    if (incomplete.length > 0) gaps.set(gap.symbol, { ...gap, incomplete });
    else if (isMissing(gap)) gaps.set(gap.symbol, { ...gap, incomplete: undefined });
    else gaps.delete(gap.symbol);
    causes.add(gap.symbol);
    hasNewGaps = true;
  };

  for (const { symbol, amount, before, after, isLateClose } of moves) {
    const gap = gaps.get(symbol);
    // A move that begins after the book's previous day leaves closes between that were never shared.
    if (isMissing(gap) ? after.fromDay > previousDay : isLateClose) continue;
    const ownChange = profitOfMove(amount, after) - (gap?.counted ?? profitOfMove(amount, before));
    const ownRelief = reliefAtWorst(amount, before, after);
    change += ownChange;
    relief += ownRelief;
    if (ownChange !== 0 || ownRelief !== 0) causes.add(symbol);
    setGap(
      { symbol, share: gap?.share ?? Math.abs(valueAt(amount, after.fromPrice)) / gross },
      [after.fromDay, day].filter((end) => corrections.isIncomplete(symbol, end)),
    );
  }
  for (const gap of [...gaps.values()])
    setGap(gap, gap.incomplete?.filter((end) => corrections.isIncomplete(gap.symbol, end) ?? true) ?? []);

  const intraday = (scored.intraday ?? intradayLosses(book.header, day)).map(({ level, loss }) => ({
    level,
    loss: loss - relief,
  }));
  let after: ScoredBookDay = { ...scored, intraday: intraday.length > 0 ? intraday : undefined };
  if (change !== 0) after = withProfit(after, scored.profit + change);
  return { after: hasNewGaps ? withGaps(after, [...gaps.values()]) : after, causes };
}

/** Walks back through the record, undoing the changes of positions on the way. The caller keeps the days that it returns. */
export function rescoreDays(context: BookContext, corrections: Corrections): Rescoring {
  const { book } = context;
  const recorded = recordedDays(book);
  const rescoring: Rescoring = { days: [], notRescored: [], symbols: new Set() };
  const correctedDays = [...corrections.byDay.keys()].sort((a, b) => b - a);
  const earliest = Math.min(...correctedDays, recorded.find(({ gaps }) => gaps)?.day ?? Infinity);
  const amounts = new Map<string, Amount | null>(countedAmounts(book.standing));
  const movesOn = (day: Day): HeldCorrection[] =>
    (corrections.byDay.get(day) ?? []).flatMap((correction) => {
      const amount = amounts.get(correction.symbol);
      return amount ? { ...correction, amount } : [];
    });
  const skip = (day: Day, moves: readonly Correction[]): void => {
    const restated = moves.filter(({ isLateClose }) => !isLateClose);
    for (const { symbol } of restated) rescoring.symbols.add(symbol);
    if (restated.length > 0) rescoring.notRescored.unshift(day);
  };

  for (const stored of recorded.filter(({ day }) => day >= earliest).reverse()) {
    for (const [symbol, amount] of stored.held ?? []) amounts.set(symbol, amount);
    const asOf = stored.asOf ?? latestThrough(recorded, stored.day - 1)?.day;
    const since = stored.since ?? asOf ?? Infinity;
    const moves = movesOn(stored.day);
    const isNew = ({ symbol, before, isLateClose }: Correction): boolean =>
      before === null && (!isLateClose || isMissing(stored.gaps?.find((gap) => gap.symbol === symbol)));
    const inserted = correctedDays.filter(
      (day) => day > since && day < stored.day && movesOn(day).some(isNew),
    );
    if (moves.length + inserted.length === 0 && !stored.gaps) continue;

    const isReshaped = ({ before, after }: Correction): boolean => before?.fromDay !== after.fromDay;
    if (hasUnknownGaps(stored) && (inserted.length > 0 || moves.some(isReshaped))) {
      for (const day of [stored.day, ...inserted]) skip(day, movesOn(day));
      continue;
    }
    const base: ScoredBookDay = { ...stored, history: wasHistory(book, stored) || undefined };
    [stored.day, ...inserted].forEach((day, i) => {
      const previousDay = inserted.at(i) ?? since;
      const start = i === 0 ? base : withProfit(emptyDayBefore(context, base, day), 0);
      const { after, causes } = corrected(
        context,
        corrections,
        i === 0 ? start : withGaps(start, start.gaps ?? []),
        movesOn(day),
        previousDay,
      );
      const result = inserted.length > 0 ? { ...after, since: previousDay } : after;
      if (causes.size === 0 && i === 0) {
        if (inserted.length > 0) keepDay(context, result);
        return;
      }
      for (const symbol of causes) rescoring.symbols.add(symbol);
      rescoring.days.unshift({
        before: i === 0 ? stored : undefined,
        after: result,
        asOf: asOf ?? moves.at(0)?.after.fromDay ?? day - 1,
      });
    });
  }
  return rescoring;
}
