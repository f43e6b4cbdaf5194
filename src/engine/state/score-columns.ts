import type { Guess } from './packed-rows.js';

/** After these come the forecast's `risk` figures, which are NaN for a level that was added since. */
export const SCORE = { day: 0, logReturn: 1, pit: 2, volatility: 3 } as const;
export const SCORE_RISK_FROM = Object.keys(SCORE).length;

/** Between two refits, every VaR and ES is a fixed number of volatilities from the first VaR, but for rounding and mixers. */
export const guessScore: Guess = (cells, row, column, columns) => {
  const last = row - columns;
  if (column <= SCORE_RISK_FROM) return cells[last + column] + Number(column === SCORE.day);
  // The mean lowers the long side's figures, and raises the short side's.
  const sign = (column - SCORE_RISK_FROM) % 4 < 2 ? 1 : -1;
  const distance =
    (cells[last + column] - sign * cells[last + SCORE_RISK_FROM]) / cells[last + SCORE.volatility];
  return distance * cells[row + SCORE.volatility] + sign * cells[row + SCORE_RISK_FROM];
};
