import { fitWithoutSearch, type FitResult } from '../../fitting/fit-model.js';
import { formatDay } from '../../market/time.js';
import { modelNamed } from '../../models/names.js';
import type { ModelParts } from '../../models/parts.js';
import type { ReturnSeries } from '../../models/series.js';
import type { Context, Step } from '../context.js';
import type { RefitEvent } from '../events.js';
import { dayAt } from '../state/days.js';
import { endRow } from '../state/rolling-table.js';
import type { ModelState } from '../state/state.js';
import { carryFrom } from './carried-filters.js';
import { windowSeries } from './filtered-series.js';
import type { ExpectedFit } from './fit-ledger.js';
import { FALLBACK_MODEL, unitRiskOf } from './risk.js';
import { firstFitRow, fitRowInEffect, LEAST_WINDOW } from './schedule.js';

interface DueFit extends ExpectedFit {
  readonly parts: ModelParts;
  readonly modelState: ModelState;
  readonly firstRow: number;
}

/** The fits in effect at this row's close that the models have not tried yet. */
function dueFits({ rules, state }: Context, row: number): DueFit[] {
  const { symbol, days } = state;
  const firstHeld = Math.max(1, days.firstRow);
  const dues: DueFit[] = [];
  rules.models.forEach((parts, i) => {
    const modelState = state.models[i];
    const lastRow = fitRowInEffect(row, parts, rules);
    if (lastRow === undefined || lastRow === modelState.attemptedRow) return;
    // After a change of settings a window can begin before the days held. It is cut short, but not to a stub.
    const firstRow = Math.max(firstHeld, lastRow - rules.window + 1);
    if (lastRow - firstRow + 1 < Math.min(lastRow, LEAST_WINDOW)) return;
    const series = (): ReturnSeries => windowSeries(parts, days, firstRow, lastRow);
    const prepare = (result: FitResult): void => {
      if (result.accepted) unitRiskOf(modelState, { fit: result.fit, fallback: false });
    };
    const { edition } = days;
    dues.push({ symbol, model: parts.name, lastRow, edition, series, prepare, parts, modelState, firstRow });
  });
  return dues;
}

/** Lets the driver start on the fits that this row's close will wait for. */
export function expectFits(context: Context, row: number): void {
  for (const due of dueFits(context, row)) {
    // A fit that takes effect at once needs that close's own return.
    if (!due.parts.needsNoSearch && due.lastRow < endRow(context.state.days)) context.expectFit(due);
  }
}

function adopt(due: DueFit, result: FitResult): void {
  const { modelState, firstRow, lastRow } = due;
  modelState.attemptedRow = lastRow;
  if (!result.accepted && modelState.active?.fallback === false) return;
  modelState.active = {
    fit: result.accepted ? result.fit : fitWithoutSearch(modelNamed(FALLBACK_MODEL), due.series()),
    firstRow,
    lastRow,
    serial: (modelState.active?.serial ?? 0) + 1,
    fallback: !result.accepted,
  };
  if (result.accepted && result.filterState) carryFrom(modelState.active, result.filterState);
}

function refitEvent({ state }: Context, row: number, due: DueFit, result: FitResult): RefitEvent {
  const { symbol, model } = due;
  const date = formatDay(dayAt(state, row));
  return {
    type: 'refit',
    id: `refit:${symbol}:${date}:${model}`,
    symbol,
    date,
    model,
    accepted: result.accepted,
    windowEnd: formatDay(dayAt(state, due.lastRow)),
    observations: due.lastRow - due.firstRow + 1,
    ...(result.accepted
      ? {
          params: result.fit.params,
          logLikelihood: result.fit.logLikelihood,
          ...(result.fit.selected !== undefined && { selected: result.fit.selected }),
        }
      : { params: {}, reason: result.reason }),
  };
}

/** Puts into effect each fit that is due at this row's close, waiting for those that need a search. */
export function* refit(context: Context, row: number): Step {
  const dues = dueFits(context, row);
  const searched = dues.filter((due) => !due.parts.needsNoSearch);
  const results = searched.length > 0 ? yield searched : [];
  for (const due of dues) {
    const result: FitResult = due.parts.needsNoSearch
      ? { accepted: true, fit: fitWithoutSearch(due.parts, due.series()) }
      : results[searched.indexOf(due)];
    adopt(due, result);
    if (row >= firstFitRow(context.rules)) context.events.push(refitEvent(context, row, due, result));
  }
}
