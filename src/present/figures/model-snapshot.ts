import { riskFigures, type RiskFigure } from '../../engine/state/risk-array.js';
import { endRow, frozen, rowsOf, type RollingTable } from '../../engine/state/rolling-table.js';
import { riskColumn, SCORE } from '../../engine/state/score-columns.js';
import { scoredDaysOf, type ScoredDay } from '../../engine/state/scores.js';
import { TESTED_DAYS, type ModelState } from '../../engine/state/state.js';
import { limitRecord } from '../../evaluation/record.js';
import type { TestResult } from '../../evaluation/result.js';
import { meanFz0 } from '../../evaluation/scores.js';
import { uniformity } from '../../evaluation/tests/uniformity.js';
import { scratchRoom } from '../../numerics/scratch.js';
import { liveRecord, type LiveRecord } from './live-record.js';

const [rowRoom, columnRoom] = [scratchRoom(), scratchRoom()];

export interface LimitSnapshot extends RiskFigure, LiveRecord {
  readonly fz0: number | null;
}

/** A model as of one commit. Its tests are run when first asked for, as past the series budget most never are. */
export class ModelSnapshot {
  readonly name: string;
  /** Undefined before the first forecast, when the limits' `var` and `es` are too. */
  readonly volatility: number | undefined;
  readonly warmingUp: boolean;
  readonly fallback: boolean;
  /** Whether its forecast waits for a new fit, after a restatement. */
  readonly isProvisional: boolean;
  /** In a row, since the fit in effect. With none accepted yet it is 1. */
  readonly refusedRefits: number;
  private readonly model: Pick<ModelState, 'levels' | 'forecast' | 'exceedances'>;
  private readonly scores: () => RollingTable;
  private tested: Pick<ModelSnapshot, 'andersonDarling' | 'limits'> | undefined;

  constructor(
    { name, levels, forecast, active, attemptedRow, scores, exceedances, outdatedFrom }: ModelState,
    refitEvery: number,
  ) {
    this.name = name;
    this.volatility = forecast?.volatility;
    this.warmingUp = forecast?.warmingUp ?? true;
    this.fallback = active?.fallback ?? false;
    this.isProvisional = outdatedFrom !== undefined;
    this.refusedRefits =
      active === null
        ? 0
        : Math.max(Number(active.fallback), Math.ceil((attemptedRow - active.lastRow) / refitEvery));
    this.model = { levels, forecast, exceedances: exceedances.slice() };
    this.scores = frozen(scores);
  }

  /** Of the PIT on the last `TESTED_DAYS` scored days. */
  get andersonDarling(): TestResult | undefined {
    return (this.tested ??= this.test()).andersonDarling;
  }

  get limits(): readonly LimitSnapshot[] {
    return (this.tested ??= this.test()).limits;
  }

  /** The last scored days, oldest first. */
  scoredDays(count = TESTED_DAYS): ScoredDay[] {
    return scoredDaysOf({ levels: this.model.levels, scores: this.scores() }, count);
  }

  private test(): Pick<ModelSnapshot, 'andersonDarling' | 'limits'> {
    const { levels, forecast, exceedances } = this.model;
    const scores = this.scores();
    const { columns, firstRow } = scores;
    const cells = rowsOf(scores, Math.max(firstRow, endRow(scores) - TESTED_DAYS), endRow(scores), rowRoom);
    const [days, byColumn] = [cells.length / columns, columnRoom(cells.length)];
    const column = (index: number): Float64Array => {
      const values = byColumn.subarray(index * days, (index + 1) * days);
      for (let row = 0; row < values.length; row++) values[row] = cells[row * columns + index];
      return values;
    };
    const [returns, pit] = [column(SCORE.logReturn), column(SCORE.pit)];
    const limits = riskFigures(levels, forecast?.risk ?? []).map((figure, limit) => {
      const vars = column(riskColumn(limit, 'var'));
      // A level that was added since has no figures on the earlier days.
      const from = Number.isNaN(vars[0]) ? vars.findLastIndex(Number.isNaN) + 1 : 0;
      const figures = {
        returns: returns.subarray(from),
        pit: pit.subarray(from),
        var: vars.subarray(from),
        es: column(riskColumn(limit, 'es')).subarray(from),
      };
      const record = limitRecord(figures, figure.level, figure.side);
      return Object.assign(liveRecord(record, exceedances[limit]), figure, { fz0: meanFz0(record) });
    });
    return { andersonDarling: pit.length > 0 ? uniformity(pit) : undefined, limits };
  }
}
