import type { RejectionReason } from '../market/messages.js';
import type { ScreenedPrice } from './state/absurd-prices.js';
import type { RiskFigure } from './state/risk-array.js';

interface SymbolEvent {
  /** The same in every replay, and never shared by two events. */
  readonly id: string;
  readonly symbol: string;
  /** Present on events that a history message gave rise to. */
  readonly history?: true;
}

export interface BarEvent extends SymbolEvent {
  readonly type: 'bar';
  readonly date: string;
  readonly open: number;
  readonly high: number;
  readonly low: number;
  readonly close: number;
  /** These four are null on a symbol's first day. `previousClose` allows for splits and dividends. */
  readonly previousDate: string | null;
  readonly previousClose: number | null;
  readonly return: number | null;
  readonly gkYzVolatility: number | null;
  /** Null until there are enough days. */
  readonly yangZhangVolatility: number | null;
  readonly ticks?: number;
  readonly mended?: true;
  /** The prices that are absurd. They are given as sent, but the models and the volatilities leave them out. */
  readonly doubted?: readonly ScreenedPrice[];
  /** The split ratio that would explain an unannounced move. */
  readonly suspectedSplit?: number;
}

/** VaR and ES of the log return over the coming trading days. */
export interface HorizonRisk {
  readonly days: number;
  readonly risk: readonly RiskFigure[];
}

interface ModelEvent extends SymbolEvent {
  readonly model: string;
  readonly volatility: number;
  readonly warmingUp: boolean;
  /** Present while the model has no accepted fit: the model whose figures these are. */
  readonly fallback?: string;
}

export interface ForecastEvent extends ModelEvent {
  readonly type: 'forecast';
  readonly asOf: string;
  readonly mean: number;
  readonly close: number;
  readonly risk: readonly (RiskFigure & { readonly limitPrice: number })[];
  /** Present if the horizon is more than a day. */
  readonly horizon?: HorizonRisk;
}

export interface OutcomeEvent extends ModelEvent {
  readonly type: 'outcome';
  readonly date: string;
  readonly asOf: string;
  readonly return: number;
  readonly pit: number;
  readonly risk: readonly (RiskFigure & { readonly exceeded: boolean })[];
}

export interface RefitEvent extends SymbolEvent {
  readonly type: 'refit';
  readonly date: string;
  readonly model: string;
  readonly accepted: boolean;
  /** Empty if the fit was refused. */
  readonly params: Readonly<Record<string, number>>;
  readonly windowEnd: string;
  readonly observations: number;
  readonly logLikelihood?: number;
  /** The name that `auto` chose. */
  readonly selected?: string;
  readonly reason?: string;
}

export interface BreachEvent extends SymbolEvent, RiskFigure {
  readonly type: 'breach';
  readonly date: string;
  readonly model: string;
  readonly when: 'intraday' | 'close';
  readonly price: number;
  readonly limitPrice: number;
  readonly loss: number;
  /** Of the tick that crossed the limit. */
  readonly time?: string;
  readonly suspectedSplit?: number;
}

export interface RejectedEvent {
  readonly type: 'rejected';
  readonly id: string;
  readonly symbol?: string;
  readonly reason: RejectionReason;
  readonly detail: string;
  /** A file's name and line, or a topic, partition and offset. */
  readonly source: string;
  readonly position: number;
  readonly original: string;
  readonly truncated?: true;
}

/** `symbol` is the new name. */
export interface RenamedEvent extends SymbolEvent {
  readonly type: 'renamed';
  readonly from: string;
  /** The last day that was closed under the old name. */
  readonly lastDate: string | null;
  readonly market: string;
  /** Present if the settings put the old name on another market. */
  readonly previousMarket?: string;
}

export interface RemovedEvent extends SymbolEvent {
  readonly type: 'removed';
  /** The last day that was closed. */
  readonly lastDate: string | null;
  /** These two are what had been received and not yet used. */
  readonly openDays: readonly Pick<BarEvent, 'date' | 'open' | 'high' | 'low' | 'close' | 'ticks'>[];
  readonly pendingActions: readonly {
    readonly type: 'split' | 'dividend';
    readonly date: string;
    readonly value: number;
  }[];
}

export type EngineEvent =
  | BarEvent
  | ForecastEvent
  | OutcomeEvent
  | RefitEvent
  | BreachEvent
  | RejectedEvent
  | RenamedEvent
  | RemovedEvent;
