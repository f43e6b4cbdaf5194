import { crc32 } from 'node:zlib';
import type { FitResult } from '../fitting/fit-model.js';
import type { Market } from '../market/market.js';
import type { Origin, RejectionReason } from '../market/messages.js';
import type { ModelParts } from '../models/parts.js';
import type { ReturnSeries } from '../models/series.js';
import type { Simulation } from '../models/simulation/horizon-sample.js';
import type { BookUpdate } from './book-updates/messages.js';
import type { EngineEvent, RejectedEvent } from './events.js';
import type { Handover } from './names/handover.js';
import type { ModelState, SymbolState } from './state/state.js';

/** Which updates the books are sent. */
export interface BookUpdateRules {
  readonly model: string;
  /** Where it goes. A new place gets everything anew. */
  readonly destination: string;
  readonly markMs: number;
  /** Which forecasts come with what a simulation needs: none, all, or all but a history's earlier ones. */
  readonly filterStates: 'none' | 'all' | 'current';
  isHeld(symbol: string): boolean;
}

/** The settings that decide what the engine emits. */
export interface Rules extends Simulation {
  readonly models: readonly ModelParts[];
  readonly levels: readonly number[];
  readonly window: number;
  readonly refitEvery: number;
  readonly monitoredDays: number;
  readonly yangZhangDays: number;
  readonly graceMs: number;
  readonly futureToleranceMs: number;
  readonly jumpFraction: number;
  readonly jumpVolatilities: number;
  readonly jumpMs: number;
  readonly maxSymbols: number;
  marketOf(symbol: string): Market;
  /** Set by a driver that asks for `overdueDays`: a restatement then does not wait for its fits. */
  readonly refitsInBackground?: boolean;
  /** Present if there are books. */
  readonly updateRules?: BookUpdateRules;
  /** Shown each forecast as it is made, at this row's close. It must change nothing. */
  readonly watchForecast?: (state: SymbolState, model: ModelState, row: number) => void;
}

export interface FitRequest {
  readonly symbol: string;
  readonly model: string;
  /** With the two above, these identify the window. */
  readonly lastRow: number;
  readonly edition: number;
  /** Holds until that window leaves the symbol's days, so that waiting requests take no memory. */
  series(): ReturnSeries;
}

/** A piece of work that pauses for the fits it needs. Whoever runs it answers with their results, in order. */
export type Step = Generator<readonly FitRequest[], void, readonly FitResult[]>;

export interface Counts {
  acceptedTicks: number;
  outOfHoursTicks: number;
  /** In hours, but with a sale condition that lets them set no price. */
  ineligibleTicks: number;
  /** Flat bars of days on which the market is shut. */
  fillerBars: number;
  /** Bars, corporate actions, renames and removes that had arrived before. */
  repeats: number;
}

/** All that a step may read or change. */
export interface Context {
  readonly rules: Rules;
  readonly state: SymbolState;
  readonly market: Market;
  readonly counts: Counts;
  readonly events: EngineEvent[];
  readonly updates: BookUpdate[];
  /** Says that a fit will be asked for. It changes no result. */
  readonly expectFit: (request: FitRequest) => void;
  /** Says that fits which were expected are void, if their windows reach this row. */
  readonly forgetFits: (symbol: string, fromRow: number) => void;
  /** Says that the symbol's next close may need fits, which can be started at any time before it. */
  readonly expectClose: (state: SymbolState) => void;
}

/** What one input gives rise to. */
export interface Output extends Pick<Context, 'events' | 'updates'> {
  handovers?: Handover[];
}

/** Keeps a rejected event well inside Kafka's size limit, even if every character must be escaped. */
const MOST_ORIGINAL_CHARACTERS = 65_536;

/** `part` tells apart several rejections out of one message. */
export function rejectedEvent(
  { source, position, text, truncated }: Origin,
  { reason, detail, symbol }: { reason: RejectionReason; detail: string; symbol?: string },
  part?: string,
): RejectedEvent {
  const original = text.slice(0, MOST_ORIGINAL_CHARACTERS);
  return {
    type: 'rejected',
    id: [
      'rejected',
      source,
      position,
      ...(part === undefined ? [] : [part]),
      crc32(original).toString(16),
    ].join(':'),
    ...(symbol !== undefined && { symbol }),
    reason,
    detail,
    source,
    position,
    original,
    ...((truncated ?? original.length < text.length) && { truncated: true }),
  };
}

export function reject(
  { events, state }: Context,
  origin: Origin,
  reason: RejectionReason,
  detail: string,
  part?: string,
): void {
  events.push(rejectedEvent(origin, { reason, detail, symbol: state.symbol }, part));
}
