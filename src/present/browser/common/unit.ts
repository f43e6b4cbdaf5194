import { percentText } from '../../view/format.js';
import { moneyText } from '../../view/money.js';

/** How a chart names and writes its amounts. */
export interface Unit {
  /** What a day's outcome is called. */
  readonly outcome: string;
  readonly axisTitle: string;
  text(amount: number | null): string;
  tickText(amount: number): string;
}

export function logReturnUnit(percentDecimals: number): Unit {
  return {
    outcome: 'Return',
    axisTitle: 'Daily log return',
    text: (amount) => percentText(amount, percentDecimals),
    tickText: (amount) => `${Number((100 * amount).toPrecision(6))}%`.replace('-', '−'),
  };
}

export function moneyUnit(decimals: number): Unit {
  return {
    outcome: 'Profit',
    axisTitle: 'Daily profit',
    text: (amount) => moneyText(amount, decimals),
    tickText: (amount) =>
      (amount || 0).toLocaleString('en-US', { maximumSignificantDigits: 6 }).replace('-', '−'),
  };
}
