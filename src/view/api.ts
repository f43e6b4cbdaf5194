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

export interface SymbolRow {
  readonly symbol: string;
  /** The last closed day. `loss` is since then, and the forecasts are for the trading day after it. */
  readonly asOf: string | null;
  readonly price: number | null;
  readonly limitPrice: number | null;
  readonly loss: number | null;
  readonly var: number | null;
  readonly es: number | null;
  readonly volatility: number | null;
  readonly varUsed: number | null;
  readonly beyond: Beyond | null;
  /** These two are of the day `asOf`, against its own forecast. */
  readonly lastVarUsed: number | null;
  readonly lastBeyond: Beyond | null;
  readonly testedDays: number | null;
  readonly exceedances: number | null;
  readonly zone: 'green' | 'amber' | 'red' | null;
  readonly warmingUp: boolean;
  readonly fallback: boolean;
  readonly duplicated: boolean;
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
] as const;
export type SortKey = (typeof SORT_KEYS)[number];
export type SortOrder = 'asc' | 'desc';

export function usualOrder(sort: string): SortOrder {
  return sort === 'symbol' || sort === 'asOf' ? 'asc' : 'desc';
}

export interface Heading extends Selection {
  readonly simulated: boolean;
  /** The cause, while /readyz says 503. */
  readonly notReady: string | null;
}

export interface SymbolsReply extends Heading {
  readonly models: readonly string[];
  readonly levels: readonly number[];
  /** Of all symbols, whatever the search. */
  readonly counts: {
    readonly symbols: number;
    readonly beyondVar: number;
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

export interface SymbolReply extends Heading, SymbolRow {
  readonly days: readonly DayRow[];
}
