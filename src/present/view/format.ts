export const UNKNOWN = '–';
export const DAY_MS = 86_400_000;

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

export function levelText(level: number): string {
  return `${Number((100 * level).toPrecision(10))}%`;
}

export function limitText({ level, side }: { readonly level: number; readonly side: string }): string {
  return `${levelText(level)} ${side}`;
}
