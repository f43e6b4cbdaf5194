// A recalibrated model remembers the PIT of every day under the fit of its time. Restating days takes their old PITs
// out of that histogram and puts the new ones in, so both are worked out again, with the fits that they need.
import { withoutPit, withPit } from '../../distributions/recalibrated.js';
import type { FitResult } from '../../fitting/fit-model.js';
import type { ModelParts } from '../../models/parts.js';
import type { Context, FitRequest, Step } from '../context.js';
import { predictionAt } from '../forecast/forecasting.js';
import { refit } from '../forecast/refit.js';
import { lawsOf } from '../forecast/risk.js';
import { firstFitRow, fitRowInEffect } from '../forecast/schedule.js';
import { closedDay, lastRow } from '../state/days.js';
import { endRow, type RollingTable } from '../state/rolling-table.js';
import type { ModelState } from '../state/state.js';

type Pits = Generator<readonly FitRequest[], number[], readonly FitResult[]>;

/** Those of the days from this row on. `start` is left as the model stood on the day before, for the next call. */
function* pitsFrom(
  context: Context,
  parts: ModelParts,
  start: ModelState,
  days: RollingTable,
  fromRow: number,
): Pits {
  const model = { ...start, active: start.active && { ...start.active } };
  const state = { ...context.state, days, models: [model] };
  const scratch = { ...context, rules: { ...context.rules, models: [parts] }, state, events: [] };
  const pits: number[] = [];
  for (let row = fromRow; row <= lastRow(state); row++) {
    yield* refit(scratch, row - 1);
    if (row === fromRow) Object.assign(start, model);
    const { active } = model;
    if (active === null || active.fallback) continue;
    const prediction = predictionAt(scratch, model, active, row - 1);
    const standardised = (closedDay(state, row).logReturn - prediction.mean) / prediction.volatility;
    pits.push(lawsOf(model, active, prediction).fitted.cdf(standardised));
  }
  return pits;
}

/** `before` holds the days as they were, and `scoredDays` how many each model had scored by then. */
export function* recalibrate(
  context: Context,
  before: RollingTable,
  firstChangedRow: number,
  scoredDays: readonly number[],
): Step {
  const { rules, state } = context;
  for (const [i, parts] of rules.models.entries()) {
    const model = state.models[i];
    if (model.pitCounts.length === 0) continue;
    const firstScoredRow = endRow(before) - scoredDays[i];
    const fromRow = Math.max(firstChangedRow, firstScoredRow, before.firstRow + 1);
    // A day that is filled in before the monitored ones moves them down, and adds one only if they began with the first fit.
    const newFromRow =
      firstChangedRow < firstScoredRow && firstScoredRow > firstFitRow(rules) + 1
        ? Math.max(fromRow, endRow(state.days) - endRow(model.scores))
        : fromRow;
    const isSameFit =
      model.attemptedRow === fitRowInEffect(fromRow - 1, parts, rules) && model.outdatedFrom === undefined;
    const unfitted = (): ModelState => ({ ...model, active: null, attemptedRow: -1, outdatedFrom: 0 });
    const start = isSameFit ? { ...model } : unfitted();
    context.forgetFits(state.symbol, fromRow);
    const oldPits = yield* pitsFrom(context, parts, start, before, fromRow);
    context.forgetFits(state.symbol, firstChangedRow);
    // The fit that the old PITs began with holds only if no earlier day has changed.
    const newStart = firstChangedRow < fromRow ? unfitted() : start;
    const newPits = yield* pitsFrom(context, parts, newStart, state.days, newFromRow);
    const earlier = oldPits.reduceRight(
      (counts, pit) => withoutPit(counts, pit, rules.window),
      model.pitCounts,
    );
    model.pitCounts = newPits.reduce((counts, pit) => withPit(counts, pit, rules.window), earlier);
  }
}
