import type { CloseForecast } from '../engine/book-updates/messages.js';
import type { Market } from '../market/market.js';
import type { Day } from '../market/time.js';
import type { Simulation } from '../models/simulation/horizon-sample.js';
import type { StandardisedDays } from '../models/simulation/standardised-days.js';
import type { Pacer } from '../runtime/pacer.js';
import type { Documents } from './documents.js';
import type { BookEvent } from './events.js';
import type { MarketData } from './market-data.js';
import type { Book } from './state.js';

export interface Window extends StandardisedDays {
  /** Ascending. */
  readonly days: Float64Array;
}

export interface Exposure {
  readonly symbol: string;
  readonly value: number;
  /** Of the close that it is valued at. */
  readonly day: Day;
  readonly forecast: CloseForecast;
  readonly window: Window;
}

export interface BookTerms {
  readonly currency?: string;
  readonly varLimit?: number;
}

/** The settings that decide what the books' stage emits. */
export interface BookRules extends Simulation {
  readonly model: string;
  readonly levels: readonly number[];
  /** The level of the VaR that `varLimit` bounds. */
  readonly limitLevel: number;
  readonly deadlineMs: number;
  termsOf(book: string): BookTerms;
  marketOf(symbol: string): Market;
  /** Shown what each close's forecast covers. It must change nothing. */
  readonly watchForecast?: (day: Day, exposures: readonly Exposure[]) => void;
}

/** All that work on one book may read or change. */
export interface BookContext {
  readonly rules: BookRules;
  readonly book: Book;
  readonly marketData: MarketData;
  readonly documents: Documents;
  readonly pacer: Pacer;
  readonly emit: (event: BookEvent) => void;
}

/** So many keep an event far below what Kafka takes in one record. */
const MOST_NAMED = 1000;

export function namedSymbols(symbols: Iterable<string>): string[] {
  return [...symbols].sort().slice(0, MOST_NAMED);
}

/** What every event of a book begins with. No symbol has a comma, so no symbol's event has such an id. */
export function eventHead(
  { rules, book }: BookContext,
  ...idParts: (string | number)[]
): { id: string; book: string; model: string; currency?: string } {
  const { currency } = rules.termsOf(book.name);
  return {
    id: `book,${book.name},${idParts.join(':')}`,
    book: book.name,
    model: rules.model,
    ...(currency && { currency }),
  };
}
