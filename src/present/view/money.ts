import { UNKNOWN } from './format.js';

const MOST_DECIMALS = 8;

export type MoneyFormat = (amount: number | null | undefined) => string;

/** Whole units, or as many decimals as give a small book's VaR four digits. */
export function moneyDecimalsFor(typicalVar: number | null): number {
  if (typicalVar === null || typicalVar >= 1000) return 0;
  if (!(typicalVar > 0)) return 2;
  return Math.min(MOST_DECIMALS, Math.max(2, 3 - Math.floor(Math.log10(typicalVar))));
}

/** Writes all of a book's amounts with the decimals that suit its VaR. */
export function moneyFormat(typicalVar: number | null = null): MoneyFormat {
  return (amount) => moneyText(amount, moneyDecimalsFor(typicalVar));
}

export function moneyText(amount: number | null | undefined, decimals: number): string {
  if (typeof amount !== 'number' || !Number.isFinite(amount)) return UNKNOWN;
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const text = Math.abs(amount).toLocaleString('en-US', digits);
  return amount < 0 && /[1-9]/.test(text) ? `−${text}` : text;
}

/** Rounded down, so that a coverage below 100% never reads as 100%. */
export function coverageText(coverage: number | null): string {
  return coverage === null ? UNKNOWN : `${Math.floor(1000 * coverage) / 10}%`;
}
