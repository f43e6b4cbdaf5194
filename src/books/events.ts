import type { RejectedEvent } from '../engine/events.js';
import type { BookRisk, Figures, LeftOutReason } from './state.js';

interface OfBook {
  readonly id: string;
  readonly book: string;
  /** The primary model. */
  readonly model: string;
  /** Present if the settings name one. */
  readonly currency?: string;
  readonly history?: true;
}

export interface BookForecastEvent extends OfBook, Figures {
  /** A revaluation is of positions that have changed since the close. It is not backtested. */
  readonly type: 'forecast' | 'revaluation';
  readonly asOf: string;
  /** 0 at the close. A later forecast of the same day takes the place of the one before. */
  readonly revision: number;
  readonly positions: number;
  /** How many positions the figures do not cover, by the reason. */
  readonly leftOut: Readonly<Partial<Record<LeftOutReason, number>>>;
  /** The symbols whose last day is incomplete. They are in the figures, but not in the coverage. */
  readonly incomplete?: readonly string[];
  /** The old names whose positions do not count, as the book has one under the new name too. */
  readonly superseded?: readonly string[];
}

/** The positions of the forecast or revaluation that has the same `asOf` and `revision`. */
export interface ContributionsEvent extends OfBook {
  readonly type: 'contributions';
  readonly asOf: string;
  readonly revision: number;
  /** From 1. A large book's positions come in several events. */
  readonly part: number;
  readonly parts: number;
  readonly levels: readonly number[];
  readonly positions: readonly {
    readonly symbol: string;
    readonly value: number | null;
    /** One of the two is present. The first is its part of the book's ES at each level. */
    readonly es?: readonly number[];
    readonly leftOut?: LeftOutReason;
    readonly incomplete?: true;
  }[];
}

export interface BookOutcomeEvent extends OfBook {
  readonly type: 'outcome';
  readonly date: string;
  readonly asOf: string;
  /** Present if the day has been scored again: the revision of the book's `restated` event. */
  readonly revision?: number;
  readonly profit: number;
  readonly pit: number;
  readonly pitEstimated?: true;
  /** Present if the day was stored without its positions, and so was scored again on the earliest that are known. */
  readonly positionsAssumed?: true;
  /** The symbols whose move begins or ends on an incomplete day. */
  readonly incomplete?: readonly string[];
  /** Present if too much of the profit is not known. Such a day is not backtested, and raises no breach. */
  readonly partial?: true;
  /** The share of the gross value that was in the forecast, and has closed in full. */
  readonly coverage: number;
  readonly risk: readonly (BookRisk & { readonly exceeded: boolean })[];
}

export interface BookBreachEvent extends OfBook {
  readonly type: 'breach';
  readonly date: string;
  readonly level: number;
  readonly when: 'intraday' | 'close' | 'limit';
  readonly var: number;
  readonly es: number;
  readonly loss?: number;
  readonly limit?: number;
  readonly coverage: number;
  /** Of the mark that crossed VaR. */
  readonly time?: string;
  /** Present if a restatement revealed it, or if it had been withdrawn. */
  readonly revision?: number;
}

interface OfRestatement extends OfBook {
  /** Counts the book's restatements, from 1. */
  readonly revision: number;
  /** Those whose corrections or late closes caused it. */
  readonly symbols: readonly string[];
}

export type DayResult = Pick<BookOutcomeEvent, 'profit' | 'coverage' | 'partial'>;

export interface BookRestatedEvent extends OfRestatement {
  readonly type: 'restated';
  /** Oldest first. `before` is null for a day that the book did not have. */
  readonly days: readonly {
    readonly date: string;
    readonly before: DayResult | null;
    readonly after: DayResult;
  }[];
  /** The dates that have changed, but of which too little was stored to score them again. */
  readonly notRescored?: readonly string[];
}

export interface BookWithdrawnEvent extends OfRestatement, Pick<BookBreachEvent, 'date' | 'level' | 'when'> {
  readonly type: 'withdrawn';
}

export type BookEvent =
  | BookForecastEvent
  | ContributionsEvent
  | BookOutcomeEvent
  | BookBreachEvent
  | BookRestatedEvent
  | BookWithdrawnEvent
  | RejectedEvent;
