// Reading and extending a model's scored days.
import type { Day } from '../../market/time.js';
import { scratchRoom } from '../../numerics/scratch.js';
import { riskFigures, type RiskFigure } from './risk-array.js';
import { dropBefore, endRow, rowsOf, type RollingTable } from './rolling-table.js';
import { SCORE, SCORE_RISK_FROM } from './score-columns.js';
import { TESTED_DAYS, type ModelState } from './state.js';

const room = scratchRoom();

export interface ScoredDay {
  readonly day: Day;
  readonly logReturn: number;
  readonly pit: number;
  readonly volatility: number;
  /** NaN for a level that was added since. */
  readonly risk: readonly RiskFigure[];
}

/** The last ones, oldest first. */
export function scoredDaysOf(
  { scores, levels }: Pick<ModelState, 'scores' | 'levels'>,
  count: number,
): ScoredDay[] {
  const { columns, firstRow } = scores;
  const cells = rowsOf(scores, Math.max(firstRow, endRow(scores) - count), endRow(scores), room);
  return Array.from({ length: cells.length / columns }, (_, i) => {
    const row = cells.subarray(i * columns, (i + 1) * columns);
    const risk = riskFigures(levels, row.subarray(SCORE_RISK_FROM));
    return {
      day: row[SCORE.day],
      logReturn: row[SCORE.logReturn],
      pit: row[SCORE.pit],
      volatility: row[SCORE.volatility],
      risk,
    };
  });
}

export function pushScore(scores: RollingTable, { day, logReturn, pit, volatility, risk }: ScoredDay): void {
  scores.values.push(day, logReturn, pit, volatility);
  for (const figure of risk) scores.values.push(figure.var, figure.es);
  dropBefore(scores, endRow(scores) - TESTED_DAYS);
}
