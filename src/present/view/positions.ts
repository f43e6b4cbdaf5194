// How a book's positions are listed, wherever that is.
import { percentText } from './format.js';

export const LEFT_OUT_TEXTS = {
  'no-forecast': 'no forecast',
  'short-history': 'short history',
  'stale-price': 'stale price',
} as const;
export type LeftOutReason = keyof typeof LEFT_OUT_TEXTS;

export interface PositionRow {
  readonly symbol: string;
  readonly value: number | null;
  /** Its part of the book's ES. */
  readonly es: number | null;
  readonly leftOut: LeftOutReason | null;
}

/** Those left out, by size, and then the largest parts of ES. A hedge's part is negative, and matters as much. */
export function byImportance(a: PositionRow, b: PositionRow): number {
  return (
    Number(b.leftOut !== null) - Number(a.leftOut !== null) ||
    Math.abs(b.es ?? b.value ?? 0) - Math.abs(a.es ?? a.value ?? 0)
  );
}

/** A share of an ES that is no loss would mean nothing. */
export function esShareText(part: number | null, bookEs: number | null): string {
  return percentText(part !== null && bookEs !== null && bookEs > 0 ? part / bookEs : null, 1);
}
