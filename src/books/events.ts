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
  }[];
}

export interface BookOutcomeEvent extends OfBook {
  readonly type: 'outcome';
  readonly date: string;
  readonly asOf: string;
  readonly profit: number;
  readonly pit: number;
  /** Present if too much of the profit is not known. Such a day is not backtested, and raises no breach. */
  readonly partial?: true;
  /** The share of the gross value that was in the forecast, and has closed. */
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
}

export type BookEvent =
  BookForecastEvent | ContributionsEvent | BookOutcomeEvent | BookBreachEvent | RejectedEvent;
