import { mean } from '../numerics/moments.js';
import { christoffersen, type ChristoffersenTests } from './christoffersen.js';
import { isExceedance, type ScoredDay, type Side } from './record.js';
import { fz0Loss, pinballLoss } from './scores.js';

export interface Assessment {
  readonly days: number;
  readonly exceedances: number;
  readonly tests: ChristoffersenTests;
  /** Means over the days; lower is better. FZ0 is null if an ES was not a loss. */
  readonly scores: { readonly fz0: number | null; readonly pinball: number };
}

/** Tests and scores a record of one day or more. */
export function assess(record: readonly ScoredDay[], level: number): Assessment {
  const exceeded = record.map(isExceedance);
  const fz0 = mean(record.map((day) => fz0Loss(day, level)));
  return {
    days: record.length,
    exceedances: exceeded.filter(Boolean).length,
    tests: christoffersen(exceeded, level),
    scores: {
      fz0: Number.isFinite(fz0) ? fz0 : null,
      pinball: mean(record.map((day) => pinballLoss(day, level))),
    },
  };
}

export interface BacktestResult extends Assessment {
  readonly symbol: string;
  readonly model: string;
  readonly level: number;
  readonly side: Side;
  /** Present if RiskMetrics stood in on some days, as the model had no accepted fit. */
  readonly fallbackDays?: number;
}
