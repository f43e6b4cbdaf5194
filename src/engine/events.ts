import type { RejectionReason } from '../market/messages.js';
import type { ScreenedPrice } from './state/absurd-prices.js';
import type { RiskFigure } from './state/risk-array.js';

interface SymbolEvent {
  /** The same in every replay, and never shared by two events. */
  readonly id: string;
  readonly symbol: string;
  /** Present on events that a history message gave rise to. */
  readonly history?: true;
  /** Present on the events of a restatement. Of two figures for one day, the higher revision holds. */
  readonly revision?: number;
  /** Present if its figures rest on the close of a day whose ticks stopped early. */
  readonly incomplete?: true;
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
  /** Present while the model's fit is still that of the days before a restatement. */
  readonly provisional?: true;
}

export interface OutcomeEvent extends ModelEvent {
  readonly type: 'outcome';
  readonly date: string;
  readonly asOf: string;
  readonly return: number;
  readonly pit: number;
  /** Present on a restated day whose published law is no longer at hand. */
  readonly pitEstimated?: true;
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

export const RESTATEMENT_CAUSES = ['bar', 'correction', 'split', 'dividend', 'ticks', 'auction'] as const;

export interface RestatedPrices extends Pick<BarEvent, 'open' | 'high' | 'low' | 'close' | 'return'> {
  readonly incomplete?: true;
}

export interface RestatedEvent extends SymbolEvent {
  readonly type: 'restated';
  /** The first of `days`. */
  readonly date: string;
  readonly cause: (typeof RESTATEMENT_CAUSES)[number];
  /** `before` is null for a day that was missing. */
  readonly days: readonly {
    readonly date: string;
    readonly before: RestatedPrices | null;
    readonly after: RestatedPrices;
  }[];
}

/** Takes back the breach that has the same fields. */
export interface WithdrawnEvent
  extends SymbolEvent, Pick<BreachEvent, 'date' | 'model' | 'level' | 'side' | 'when'> {
  readonly type: 'withdrawn';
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
  | RestatedEvent
  | WithdrawnEvent
  | RejectedEvent
  | RenamedEvent
  | RemovedEvent;
