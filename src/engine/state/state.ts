// A symbol's whole state, as plain data. These shapes are stored: any change but an optional field needs a new format version.
import type { Side } from '../../evaluation/record.js';
import type { CorporateAction } from '../../market/corporate-actions.js';
import type { Origin, Tick } from '../../market/messages.js';
import type { Day } from '../../market/time.js';
import type { Fit, Prediction } from '../../models/fitted.js';
import { DAY_COLUMNS } from './day-columns.js';
import { emptyTable, packScores, settleRows, type RollingTable } from './rolling-table.js';

/** How many scored days the live tests look back on. */
export const TESTED_DAYS = 250;

export interface OpenDay {
  readonly day: Day;
  open: number;
  high: number;
  low: number;
  close: number;
  firstMs: number;
  highMs: number;
  lowMs: number;
  lastMs: number;
  ticks: number;
  /** Whether its last tick was received soon after its own time. */
  live: boolean;
  /** The limits already crossed, as `model:level:side`. */
  breached: string[];
  /** How long after its own time the last tick was received, if the day is live. */
  delayMs?: number;
  /** Present once a breach has been withdrawn, as its limit may be crossed again. */
  revision?: number;
  /** Set while its open and close are of prints that may set them only for want of any other. */
  rangeOnly?: true;
}

export interface HeldTick extends Origin {
  readonly receivedAtMs: number;
  readonly message: Omit<Tick, 'type' | 'symbol'>;
}

/** What tells the closing auction's print from the other ticks after the bell. It outlasts its day's close. */
export interface Auction {
  readonly day: Day;
  /** The sum of the sizes of the day's ticks within hours, and their number. */
  volume: number;
  ticks: number;
  /** The one that counts so far. */
  print?: HeldTick['message'];
}

/** A closed day that still takes its missing ticks. */
export interface UnfinishedDay {
  /** What the guard knows of it. Its one open day is this day. */
  readonly late: Intraday;
  /** As it was before that day. */
  readonly pace: Pace | undefined;
  /** When the last tick came that the stored day does not have yet. */
  receivedAtMs: number | null;
}

/** Of the latest days of ticks: the mean gap between two, and the time from the last to the close. */
export interface Pace {
  readonly gapsMs: readonly number[];
  readonly silencesMs: readonly number[];
}

export type DaySource = 'history' | 'ticks' | 'bar';

/** What ticks change. */
export interface Intraday {
  /** Oldest first. There are two during the grace period of a market that never pauses. */
  open: OpenDay[];
  /** The latest time of a tick that was believed, or 0. */
  clockMs: number;
  /** Ticks that jumped, waiting for others to confirm or refute them. */
  priceJumps: HeldTick[];
  timeJumps: HeldTick[];
  /** Those that were still waiting at a close: their prices, and their number. */
  priceWitnesses: number[];
  timeWitnesses: number;
  /** A symbol's very first tick, while it is the only one and so may itself be the wrong one. */
  lone: HeldTick | null;
  auction?: Auction;
  /** Oldest first. */
  unfinished?: UnfinishedDay[];
  /** The mean spread of the latest quotes that were taken, and the day of the last. */
  quoted?: { readonly day: Day; spread: number };
  /** The last book updates: of a close and the window behind it, and of a price. */
  shared?: { readonly day: Day; readonly window: string };
  marked?: { readonly day: Day; readonly timeMs: number; readonly logReturn: number };
}

export interface ActiveFit {
  readonly fit: Fit;
  /** Its window, as rows of the symbol's days. */
  readonly firstRow: number;
  readonly lastRow: number;
  /** Tells it from the model's other fits. */
  readonly serial: number;
  /** Whether it belongs to the model that stands in until this one has a fit of its own. */
  readonly fallback: boolean;
}

export interface Forecast extends Prediction {
  /** Read with `riskFigures`. */
  readonly risk: readonly number[];
  readonly warmingUp: boolean;
}

export interface ModelState {
  readonly name: string;
  levels: readonly number[];
  /** The last row of the window last fitted, whether or not that fit was accepted. */
  attemptedRow: number;
  active: ActiveFit | null;
  /** For the day after the last one closed. */
  forecast: Forecast | null;
  scores: RollingTable;
  /** For each level and side, not counting history. */
  exceedances: number[];
  /** A recalibrated model's histogram of its PITs before recalibration. Empty for the others. */
  pitCounts: readonly number[];
  /** The first row that has been restated since the last fit, if that calls for a new one. */
  outdatedFrom?: number;
}

export interface DayBreach {
  readonly day: Day;
  readonly model: string;
  readonly level: number;
  readonly side: Side;
  readonly when: 'intraday' | 'close';
  readonly loss: number;
  readonly var: number;
  readonly es: number;
}

export interface LiveClose {
  readonly day: Day;
  readonly breaches: readonly DayBreach[];
}

export interface SymbolState {
  readonly symbol: string;
  /** Rises with every input that reaches the symbol. */
  revision: number;
  /** The revision at which anything but `intraday` last changed. */
  dailyRevision: number;
  readonly intraday: Intraday;
  days: RollingTable;
  actions: CorporateAction[];
  /** The guard's own, so that the choice of models cannot change which ticks are accepted. */
  guardVolatility: number;
  models: ModelState[];
  /** The last day that was closed by anything but history. */
  lastLiveClose?: LiveClose;
  /** The latest days before it that have intraday breaches, oldest first, each with its limits as in `breached`. */
  crossedDays?: readonly (readonly [Day, readonly string[]])[];
  /** The name that it had before, and where the `rename` stood. */
  readonly renamedFrom?: Pick<Origin, 'source' | 'position'> & { readonly symbol: string };
  /** Each source holds from its day until the next one's. Days before the first are history. */
  sources?: readonly (readonly [Day, DaySource])[];
  pace?: Pace;
  incompleteDays?: readonly Day[];
  /** The `revision` of the figures that were last issued again. */
  restatements?: number;
}

export function newIntraday(): Intraday {
  return {
    open: [],
    clockMs: 0,
    priceJumps: [],
    timeJumps: [],
    priceWitnesses: [],
    timeWitnesses: 0,
    lone: null,
  };
}

export function newSymbolState(symbol: string): SymbolState {
  return {
    symbol,
    revision: 0,
    dailyRevision: 0,
    intraday: newIntraday(),
    days: emptyTable(DAY_COLUMNS.length),
    actions: [],
    guardVolatility: 0,
    models: [],
  };
}

export function saveMemory({ days, models }: SymbolState): void {
  settleRows(days);
  for (const { scores } of models) packScores(scores);
}
