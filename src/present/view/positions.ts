// How a book's positions are listed, wherever that is.
import { percentText } from './format.js';

export const LEFT_OUT_TEXTS = {
  'no-forecast': 'no forecast',
  'short-history': 'short history',
  'stale-price': 'stale price',
  removed: 'removed symbol',
} as const;
export type LeftOutReason = keyof typeof LEFT_OUT_TEXTS;

export interface PositionRow {
  readonly symbol: string;
  readonly value: number | null;
  /** Its part of the book's ES. */
  readonly es: number | null;
  readonly leftOut: LeftOutReason | null;
  /** Present if it is valued at the close of an incomplete day. */
  readonly incomplete?: true;
}

/** Unknown unless the book's ES is a loss, as a fraction of a gain would mean nothing. */
export function esShareText(part: number | null, bookEs: number | null): string {
  return percentText(part !== null && bookEs !== null && bookEs > 0 ? part / bookEs : null, 1);
}
