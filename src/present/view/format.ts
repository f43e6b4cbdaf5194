export const UNKNOWN = '–';
export const DAY_MS = 86_400_000;

/** The CSS class that colours a figure. */
export type Tone = 'good' | 'warn' | 'bad' | '';
export const ZONE_TONES = { green: 'good', amber: 'warn', red: 'bad' } as const;

export function dateText(epochDay: number): string {
  return new Date(epochDay * DAY_MS).toISOString().slice(0, 10);
}

export function countText(count: number): string {
  return count.toLocaleString('en-US');
}

export function countOf(count: number, thing: string): string {
  return `${countText(count)} ${thing}${count === 1 ? '' : 's'}`;
}

export function fixedText(value: number | null | undefined, decimals: number): string {
  if (typeof value !== 'number' || !Number.isFinite(value)) return UNKNOWN;
  const text = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(text) > 0 ? `−${text}` : text;
}

export function percentText(fraction: number | null, decimals = 2): string {
  return fraction === null || !Number.isFinite(fraction)
    ? UNKNOWN
    : `${fixedText(100 * fraction, decimals)}%`;
}

/** Two, or as many as give a very calm series' VaR two digits of percent. */
export function percentDecimalsFor(typicalVar: number | null): number {
  if (typicalVar === null || !(typicalVar > 0)) return 2;
  return Math.min(8, Math.max(2, -1 - Math.floor(Math.log10(typicalVar))));
}

/** With up to two decimals, and no zeros at the end. */
export function shortPercentText(fraction: number): string {
  return `${Number((100 * fraction).toFixed(2))}%`;
}

export interface PValue {
  readonly pValue: number;
  readonly tooShort?: true;
}

/** A question mark says that the sample is too short for the p-value to mean much. */
export function pValueText({ pValue, tooShort }: PValue): string {
  return `${pValue < 0.001 ? '<0.001' : pValue.toFixed(3)}${tooShort ? '?' : ''}`;
}

export function levelText(level: number): string {
  return `${Number((100 * level).toPrecision(10))}%`;
}

export function limitText({ level, side }: { readonly level: number; readonly side: string }): string {
  return `${levelText(level)} ${side}`;
}
