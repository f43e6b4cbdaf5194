// The replies of /api/symbols and /api/symbol. Every field is a promise to users. What is not known is null.

export type Side = 'long' | 'short';

/** The furthest figure that a loss is greater than. */
export type Beyond = 'none' | 'var' | 'es';

export function isBreach(beyond: Beyond | null): boolean {
  return beyond === 'var' || beyond === 'es';
}

/** What a reply's figures are of. */
export interface Selection {
  readonly model: string;
  readonly level: number;
  readonly side: Side;
}

/** How a symbol's or a book's loss stands against its forecast. */
export interface Standing {
  /** The last closed day. The loss is since then, and the forecasts are for the trading day after it. */
  readonly asOf: string | null;
  readonly var: number | null;
  readonly es: number | null;
  readonly varUsed: number | null;
  readonly beyond: Beyond | null;
  /** Whether an intraday breach has been raised since `asOf`, whatever the loss is now. */
  readonly crossed: boolean;
  /** These three are of the day `asOf`, against its own forecast. */
  readonly lastVarUsed: number | null;
  readonly lastBeyond: Beyond | null;
  readonly lastCrossed: boolean;
  readonly testedDays: number | null;
  readonly exceedances: number | null;
  readonly zone: 'green' | 'amber' | 'red' | null;
}

export function hasRecovered({ crossed, beyond }: Standing): boolean {
  return crossed && !isBreach(beyond);
}

export interface SymbolRow extends Standing {
  readonly symbol: string;
  readonly price: number | null;
  readonly limitPrice: number | null;
  readonly loss: number | null;
  readonly volatility: number | null;
  readonly warmingUp: boolean;
  readonly fallback: boolean;
  readonly duplicated: boolean;
  /** Whether the ticks of the day `asOf` stopped early, so that its close may be wrong. */
  readonly incomplete: boolean;
  /** Whether the forecast was restated, and waits for its new fit. */
  readonly provisional: boolean;
}

export const SORT_KEYS = [
  'varUsed',
  'symbol',
  'asOf',
  'loss',
  'var',
  'es',
  'lastVarUsed',
  'exceedances',
  'crossed',
] as const;
export type SortKey = (typeof SORT_KEYS)[number];
export type SortOrder = 'asc' | 'desc';

export function usualOrder(sort: string): SortOrder {
  return ['symbol', 'book', 'asOf', 'coverage'].includes(sort) ? 'asc' : 'desc';
}

export interface EngineState {
  readonly simulated: boolean;
  /** The cause, while /readyz says 503. */
  readonly notReady: string | null;
}

export interface Heading extends EngineState, Selection {}

export interface SymbolsReply extends Heading {
  readonly models: readonly string[];
  readonly levels: readonly number[];
  /** Of all symbols, whatever the search. */
  readonly counts: {
    readonly symbols: number;
    readonly beyondVar: number;
    readonly recovered: number;
    readonly lastBeyondVar: number;
    readonly unknown: number;
  };
  readonly matched: number;
  readonly symbols: readonly SymbolRow[];
}

export interface DayRow {
  readonly date: string;
  readonly return: number | null;
  readonly var: number | null;
  readonly es: number | null;
  readonly beyond: Beyond | null;
}

export interface Horizon {
  readonly days: number;
  readonly var: number | null;
  readonly es: number | null;
}

export interface SymbolReply extends Heading, SymbolRow {
  /** Of the primary model, whichever was asked for. */
  readonly horizon: (Horizon & { readonly model: string }) | null;
  readonly days: readonly DayRow[];
}
