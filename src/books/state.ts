// The books' state, as plain data. These shapes are stored: any change but an optional field needs a new format version.
import type { CloseUpdate, MarkUpdate, ResidualsUpdate } from '../engine/book-updates/messages.js';
import type { Day } from '../market/time.js';
import type { Amount } from './positions.js';

export type LeftOutReason = 'no-forecast' | 'short-history' | 'stale-price' | 'removed';

/** A position as it was valued. */
export interface Holding {
  readonly symbol: string;
  readonly amount: Amount;
  /** Null for a quantity of a symbol that has no price. */
  readonly value: number | null;
  /** The close that it was valued at, if it is in the figures. */
  readonly day?: Day;
  readonly leftOut?: LeftOutReason;
  /** Present if that close is of an incomplete day. It is in the figures, but not in their coverage. */
  readonly incomplete?: true;
  /** Its part of the book's ES, for each level. */
  readonly contributions?: readonly number[];
}

/** In money, and positive for a loss. */
export interface BookRisk {
  readonly level: number;
  readonly var: number;
  readonly es: number;
  /** Present if less than one scenario is due beyond VaR. Both figures are then the worst one, and so too low. */
  readonly tooFewScenarios?: true;
}

export interface Figures {
  /** Of all positions: the sum of their sizes, and their sum. */
  readonly gross: number;
  readonly net: number;
  /** The share of the gross value that `risk` covers, on closes that are not incomplete. */
  readonly coverage: number;
  readonly scenarios: number;
  /** Empty if it covers nothing. `diversification` is the positions' own ES, added up, less the book's. */
  readonly risk: readonly (BookRisk & { readonly diversification: number })[];
  readonly horizon?: { readonly days: number; readonly risk: readonly BookRisk[] };
}

export interface Valuation {
  readonly figures: Figures;
  readonly holdings: readonly Holding[];
  /** The scenarios' profits, ascending. */
  readonly profits: readonly number[];
}

export interface BookBreach {
  readonly day: Day;
  readonly level: number;
  readonly when: 'intraday' | 'close' | 'limit';
  readonly var: number;
  readonly es: number;
  /** The first with `intraday` and `close`, the second with `limit`. */
  readonly loss?: number;
  readonly limit?: number;
  /** Present once VaR is back within the limit. */
  readonly hasEnded?: true;
  /** With `intraday`, if the loss grew after the breach. A correction must disprove this one. */
  readonly worstLoss?: number;
}

/** A loss beyond VaR that may yet turn out to be only one leg of a hedge, seen before the other. */
export interface Crossing {
  readonly level: number;
  readonly day: Day;
  readonly timeMs: number;
  readonly receivedAtMs: number;
  readonly live: boolean;
}

/** A position of a scored day whose profit is not known for sure. */
export interface Gap {
  readonly symbol: string;
  /** Of the gross value. */
  readonly share: number;
  /** Present if its close is missing: the profit that was counted in its place. */
  readonly counted?: number;
  /** The incomplete days that its move begins or ends on. */
  readonly incomplete?: readonly Day[];
}

/** A symbol, and how much of it was in a forecast's figures. */
export type HeldAmount = readonly [string, Amount | null];

/** The optional fields serve to score it again. Days that were stored in format 1 have none of them. */
export interface ScoredBookDay {
  readonly day: Day;
  readonly profit: number;
  readonly pit: number;
  readonly coverage: number;
  readonly risk: readonly BookRisk[];
  /** The close that its forecast was made at. */
  readonly asOf?: Day;
  /** The book's day before, if one has been inserted after `asOf`. */
  readonly since?: Day;
  readonly history?: true;
  readonly partial?: true;
  readonly gross?: number;
  readonly gaps?: readonly Gap[];
  /** With `gaps`: its coverage once they are all mended. */
  readonly fullCoverage?: number;
  /** The positions that differ from those of the next day, or for the last day from those of the standing forecast. */
  readonly held?: readonly HeldAmount[];
  /** The scenarios' profits: a few quantiles, and for the last day all of them. */
  readonly quantiles?: readonly number[];
  readonly profits?: readonly number[];
  readonly pitEstimated?: true;
  /** The levels that had an intraday breach, each with its worst loss. */
  readonly intraday?: readonly { readonly level: number; readonly loss: number }[];
}

/** The small part of a book, which is written whenever any of it changes. */
export interface BookHeader {
  /** The last day that was complete. */
  asOf: Day | null;
  /** Counts the book's valuations since then, and so tells their events apart. */
  revision: number;
  /** Counts them all, and so tells apart those of one day. */
  limitBreaches: number;
  /** The one that its record is of. Empty before it has had any. */
  model: string;
  /** Whether it has had a day that was not history. */
  isLive: boolean;
  /** Of the positions as they are now, if they have changed since the standing forecast. */
  current: Figures | null;
  /** Those of `asOf` and later. */
  breaches: BookBreach[];
  crossings: Crossing[];
  /** By level, not counting history. */
  exceedances: Record<string, number>;
  /** Counts its restatements, and so tells their events apart. */
  restatements?: number;
  /** The intraday breaches after `asOf` that were withdrawn. If one is raised again, it needs a new id. */
  withdrawn?: Pick<BookBreach, 'day' | 'level'>[];
}

export interface Book {
  readonly name: string;
  readonly header: BookHeader;
  /** Under the names that they were given, which is how they are stored. */
  readonly given: Map<string, Amount>;
  /** The same under the symbols' present names. */
  positions: ReadonlyMap<string, Amount>;
  /** The old names whose positions do not count, as the book has one under the new name too. */
  superseded: readonly string[];
  /** The forecast that the next day is scored against, on the positions of the last close. */
  standing: Valuation | null;
  /** Oldest first. */
  readonly scored: ScoredBookDay[];
  /** The days that are left out of the backtest until their missing closes come. Oldest first. */
  readonly partial: ScoredBookDay[];
}

export interface ReceivedClose extends CloseUpdate {
  readonly receivedAtMs: number;
}

export interface ReceivedMark extends MarkUpdate {
  /** Absent in format 1. */
  readonly receivedAtMs?: number;
}

export type KeptUpdate = ReceivedClose | ResidualsUpdate | ReceivedMark;

/** What is known of a symbol. Each list is by day, and reaches back as far as some book needs. */
export interface SymbolData {
  readonly close: ReceivedClose[];
  readonly residuals: ResidualsUpdate[];
  readonly mark: ReceivedMark[];
}

export function newBook(name: string): Book {
  return {
    name,
    header: {
      asOf: null,
      revision: 0,
      limitBreaches: 0,
      model: '',
      isLive: false,
      current: null,
      breaches: [],
      crossings: [],
      exceedances: {},
    },
    given: new Map(),
    positions: new Map(),
    superseded: [],
    standing: null,
    scored: [],
    partial: [],
  };
}
