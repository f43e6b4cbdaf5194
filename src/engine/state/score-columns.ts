// The columns of a model's scored days.
import type { Guess } from './packed-rows.js';
import { riskIndex, riskLength, sideAt } from './risk-array.js';

/** After these comes the forecast's risk array, which is NaN for a level that was added since. */
export const SCORE = { day: 0, logReturn: 1, pit: 2, volatility: 3 } as const;
export const SCORE_RISK_FROM = Object.keys(SCORE).length;

export function scoreColumnCount(levels: readonly number[]): number {
  return SCORE_RISK_FROM + riskLength(levels);
}

export function riskColumn(limit: number, figure: 'var' | 'es'): number {
  return SCORE_RISK_FROM + riskIndex(limit, figure);
}

/** Between two refits, every VaR and ES is a fixed number of volatilities from the first VaR, but for rounding and mixers. */
export const guessScore: Guess = (cells, row, column, columns) => {
  const last = row - columns;
  if (column <= SCORE_RISK_FROM) return cells[last + column] + Number(column === SCORE.day);
  // The mean lowers the long side's figures, and raises the short side's.
  const sign = sideAt(column - SCORE_RISK_FROM) === 'long' ? 1 : -1;
  const distance =
    (cells[last + column] - sign * cells[last + SCORE_RISK_FROM]) / cells[last + SCORE.volatility];
  return distance * cells[row + SCORE.volatility] + sign * cells[row + SCORE_RISK_FROM];
};
