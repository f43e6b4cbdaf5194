// From books' snapshots to the API's rows.
import { formatDay } from '../../market/time.js';
import type { Holding } from '../../books/state.js';
import type { BookDayRow, BookReply, BookRow, CurrentRisk } from '../view/book-api.js';
import { byImportance, type LeftOutReason, type PositionRow } from '../view/positions.js';
import type { BookSnapshot } from '../figures/book-snapshot.js';
import { beyondOf, known, standingOf } from './standing.js';

interface Listing extends Pick<BookReply, 'leftOut'> {
  readonly positions: readonly PositionRow[];
}

/** By level. Holdings last until the next forecast, so a large book is sorted once a day and not once a second. */
const listings = new WeakMap<readonly Holding[], Map<number, Listing>>();

/** A level that was added since a figure was made has none. */
export function atLevel<Figure extends { readonly level: number }>(
  level: number,
  figures: readonly Figure[] = [],
): Figure | undefined {
  return figures.find((figure) => figure.level === level);
}

function currentRisk({ current, figures, varLimit, breaches }: BookSnapshot, level: number): CurrentRisk {
  const figure = atLevel(level, current?.risk);
  return {
    level,
    var: known(figure?.var),
    coverage: known(current?.coverage),
    tooFewScenarios: figure?.tooFewScenarios ?? false,
    limit: known(varLimit),
    crossed: breaches.some(({ when }) => when === 'limit'),
    changed: current !== figures,
  };
}

export function bookRow(snapshot: BookSnapshot, level: number, limitLevel: number): BookRow {
  const { book, currency, asOf = NaN, figures, profit = NaN, scored } = snapshot;
  const figure = atLevel(level, figures?.risk);
  const last = scored.at(-1);
  return {
    book,
    currency: currency || null,
    profit: known(profit),
    coverage: known(figures?.coverage),
    tooFewScenarios: figure?.tooFewScenarios ?? false,
    ...standingOf({
      asOf,
      loss: -profit,
      figure,
      last: last && { day: last.day, loss: -last.profit, figure: atLevel(level, last.risk) },
      breaches: snapshot.breaches.filter((breach) => breach.level === level),
      record: atLevel(level, snapshot.backtests),
    }),
    current: currentRisk(snapshot, limitLevel),
  };
}

export function bookDayRows({ scored }: BookSnapshot, level: number): BookDayRow[] {
  return scored.map(({ day, profit, coverage, risk }) => {
    const figure = atLevel(level, risk);
    return {
      date: formatDay(day),
      profit: known(profit),
      var: known(figure?.var),
      es: known(figure?.es),
      beyond: beyondOf(-profit, figure),
      coverage,
    };
  });
}

function newListing({ holdings, figures }: BookSnapshot, level: number): Listing {
  const place = figures?.risk.findIndex((figure) => figure.level === level) ?? -1;
  const counts: Partial<Record<LeftOutReason, number>> = {};
  for (const { leftOut } of holdings) if (leftOut) counts[leftOut] = (counts[leftOut] ?? 0) + 1;
  const positions = holdings.map(({ symbol, value, contributions, leftOut = null }) => ({
    symbol,
    value,
    es: known(contributions?.[place]),
    leftOut,
  }));
  return { leftOut: counts, positions: positions.sort(byImportance) };
}

export function listingOf(snapshot: BookSnapshot, level: number): Listing {
  const byLevel = listings.get(snapshot.holdings) ?? new Map<number, Listing>();
  const listing = byLevel.get(level) ?? newListing(snapshot, level);
  listings.set(snapshot.holdings, byLevel.set(level, listing));
  return listing;
}
