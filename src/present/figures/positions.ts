// A book's positions with their parts of its ES, for the metrics, the API, the report and the terminal.
import type { Holding } from '../../books/state.js';
import type { BookReply } from '../view/book-api.js';
import type { LeftOutReason, PositionRow } from '../view/positions.js';
import type { BookSnapshot } from './book-snapshot.js';
import { known } from './standing.js';

/** A live book's holding, or a position in a `contributions` event. */
type Valued = Omit<Holding, 'amount'> & { readonly es?: readonly number[] };

interface Listing extends Pick<BookReply, 'leftOut'> {
  readonly positions: readonly PositionRow[];
  /** Those that are valued at the close of an incomplete day, in the same order. */
  readonly incomplete: readonly PositionRow[];
}

/** By level. Holdings last until the next forecast, so a large book is sorted once a day and not once a second. */
const listings = new WeakMap<readonly Holding[], Map<number, Listing>>();

/** Those left out, by size, and then the largest parts of ES. A hedge's part is negative, and matters as much. */
function byImportance(a: PositionRow, b: PositionRow): number {
  return (
    Number(b.leftOut !== null) - Number(a.leftOut !== null) ||
    Math.abs(b.es ?? b.value ?? 0) - Math.abs(a.es ?? a.value ?? 0)
  );
}

/** `levelIndex` is the level's place in the forecast's `risk`. */
export function listedPositions(positions: readonly Valued[], levelIndex: number): PositionRow[] {
  return positions
    .map(({ symbol, value, contributions, es = contributions, leftOut = null, incomplete }) => ({
      symbol,
      value,
      es: known(es?.[levelIndex]),
      leftOut,
      ...(incomplete && { incomplete }),
    }))
    .sort(byImportance);
}

function newListing({ holdings, figures }: BookSnapshot, level: number): Listing {
  const levelIndex = figures?.risk.findIndex((figure) => figure.level === level) ?? -1;
  const counts: Partial<Record<LeftOutReason, number>> = {};
  for (const { leftOut } of holdings) if (leftOut) counts[leftOut] = (counts[leftOut] ?? 0) + 1;
  const positions = listedPositions(holdings, levelIndex);
  return { leftOut: counts, positions, incomplete: positions.filter(({ incomplete }) => incomplete) };
}

export function listingOf(snapshot: BookSnapshot, level: number): Listing {
  const byLevel = listings.get(snapshot.holdings) ?? new Map<number, Listing>();
  const listing = byLevel.get(level) ?? newListing(snapshot, level);
  listings.set(snapshot.holdings, byLevel.set(level, listing));
  return listing;
}
