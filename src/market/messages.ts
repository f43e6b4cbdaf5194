// Input messages as the engine sees them, once they have been read and checked.
import type { CorporateAction } from './corporate-actions.js';
import type { Day } from './time.js';

export const REJECTION_REASONS = [
  'malformed',
  'missing-field',
  'invalid-field',
  'invalid-price',
  'non-positive-price',
  'invalid-bar',
  'invalid-quote',
  'oversized',
  'too-many-symbols',
  'future',
  'late',
  'conflict',
  'time-jump',
  'price-jump',
  'unconfirmed',
  'absurd-price',
] as const;
export type RejectionReason = (typeof REJECTION_REASONS)[number];

export interface Refusal {
  readonly type: 'refusal';
  readonly reason: RejectionReason;
  readonly detail: string;
  readonly symbol?: string;
}

/**
 * What a print may set in its day's bar. `last` is any price, but only within trading hours. `close` is a closing
 * auction's print, and `corrected-close` the exchange's correction of it.
 */
export const ELIGIBILITIES = ['nothing', 'range', 'last', 'close', 'corrected-close'] as const;
export type Eligibility = (typeof ELIGIBILITIES)[number];

export interface Tick {
  readonly type: 'tick';
  readonly symbol: string;
  readonly timeMs: number;
  readonly price: number;
  /** Positive. */
  readonly size?: number;
  /** Absent if the feed does not say. */
  readonly sets?: Eligibility;
  /** The ask less the bid, if the price is their mid. */
  readonly spread?: number;
}

export interface Bar {
  readonly day: Day;
  readonly open: number;
  readonly high: number;
  readonly low: number;
  readonly close: number;
  /** Given in place of the one that the previous close would imply. */
  readonly logReturn?: number;
  /** Whether its range was widened to hold the open or close. */
  readonly mended?: boolean;
  /** Why its open, high and low were refused, if only its close could be used. */
  readonly rangeProblem?: Pick<Refusal, 'reason' | 'detail'>;
  readonly ticks?: number;
  /** Whether it may take the place of any stored day. */
  readonly isCorrection?: boolean;
}

export interface History {
  readonly type: 'history';
  readonly symbol: string;
  /** Oldest first. */
  readonly bars: readonly Bar[];
  readonly refusedBars: readonly { readonly refusal: Refusal; readonly text: string }[];
  /** How many more bars of this history come in later messages. */
  readonly following: number;
}

export interface Close {
  readonly type: 'close';
  readonly symbol: string;
  readonly day: Day;
  /** Names the day in place of `day`, for a sender that does not know the symbol's market. */
  readonly lastTickMs?: number;
}

export interface Rename {
  readonly type: 'rename';
  readonly symbol: string;
  readonly to: string;
  /** On Kafka, where the new name's messages are sent, if that is not where murmur2 puts them. */
  readonly partition?: number;
}

export interface Remove {
  readonly type: 'remove';
  readonly symbol: string;
}

export type Message = SymbolMessage | Rename | Remove;

/** Those that concern one symbol's state alone. */
export type SymbolMessage =
  | Tick
  | History
  | { readonly type: 'bar'; readonly symbol: string; readonly bar: Bar }
  | {
      readonly type: 'action';
      readonly symbol: string;
      readonly action: CorporateAction;
      readonly isCorrection?: boolean;
    }
  | Close;

/** Where a message came from, and its text as it was sent. */
export interface Origin {
  /** A file's name, or a topic and partition. */
  readonly source: string;
  /** A line number or an offset. */
  readonly position: number;
  readonly text: string;
  /** Present if the text has been cut short. */
  readonly truncated?: true;
}

export interface Envelope extends Origin {
  readonly receivedAtMs: number;
  readonly message: Message | Refusal;
  /** Set if the envelope before it came out of the same record or line, so that they must be committed together. */
  readonly sharesRecord?: boolean;
}
