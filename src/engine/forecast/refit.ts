import { fitWithoutSearch, type FitResult } from '../../fitting/fit-model.js';
import { formatDay } from '../../market/time.js';
import { modelNamed } from '../../models/names.js';
import type { ModelParts } from '../../models/parts.js';
import type { ReturnSeries } from '../../models/series.js';
import type { Context, Step } from '../context.js';
import type { RefitEvent } from '../events.js';
import { dayAt } from '../state/days.js';
import { endRow } from '../state/rolling-table.js';
import type { ModelState, SymbolState } from '../state/state.js';
import { carryFrom, rewindFilter } from './carried-filters.js';
import { windowSeries } from './filtered-series.js';
import type { ExpectedFit } from './fit-ledger.js';
import { FALLBACK_MODEL, unitRiskOf } from './risk.js';
import { firstFitRow, fitRowBefore, fitRowInEffect, LEAST_WINDOW } from './schedule.js';

interface DueFit extends ExpectedFit {
  readonly parts: ModelParts;
  readonly modelState: ModelState;
  readonly firstRow: number;
}

type Scope = Pick<Context, 'rules' | 'state'>;

/** The fit of the window that ends on this row. */
function fitEnding({ rules, state }: Scope, index: number, lastRow: number): DueFit | undefined {
  const { symbol, days } = state;
  const [parts, modelState] = [rules.models[index], state.models[index]];
  // After a change of settings a window can begin before the days held. It is cut short, but not to a stub.
  const firstRow = Math.max(1, days.firstRow, lastRow - rules.window + 1);
  if (lastRow - firstRow + 1 < Math.min(lastRow, LEAST_WINDOW)) return undefined;
  const series = (): ReturnSeries => windowSeries(parts, days, firstRow, lastRow);
  const prepare = (result: FitResult): void => {
    if (result.accepted) unitRiskOf(modelState, { fit: result.fit, fallback: false });
  };
  return {
    symbol,
    model: parts.name,
    lastRow,
    edition: days.edition,
    series,
    prepare,
    parts,
    modelState,
    firstRow,
  };
}

/** The fits in effect at this row's close that the models have not tried yet, or tried on days that have changed. */
export function dueFits(scope: Scope, row: number): DueFit[] {
  return scope.rules.models.flatMap((parts, i) => {
    const { attemptedRow, outdatedFrom } = scope.state.models[i];
    const lastRow = fitRowInEffect(row, parts, scope.rules);
    const isDue = lastRow !== undefined && (lastRow !== attemptedRow || outdatedFrom !== undefined);
    return (isDue && fitEnding(scope, i, lastRow)) || [];
  });
}

/** After the days from this row on have been restated. */
export function outdateFits({ rules, state, forgetFits }: Context, fromRow: number): void {
  forgetFits(state.symbol, fromRow);
  rules.models.forEach((parts, i) => {
    const model = state.models[i];
    const lastRow = fitRowInEffect(endRow(state.days) - 1, parts, rules);
    if (model.active) rewindFilter(model.active, fromRow);
    const isOutdated = lastRow !== undefined && (fromRow <= lastRow || lastRow !== model.attemptedRow);
    if (isOutdated && fitEnding({ rules, state }, i, lastRow))
      model.outdatedFrom = Math.min(fromRow, model.outdatedFrom ?? Infinity);
  });
}

export function hasOutdatedFits({ models }: SymbolState): boolean {
  return models.some(({ outdatedFrom }) => outdatedFrom !== undefined);
}

/** Lets the driver start on the fits that this row's close will wait for. */
export function expectFits(context: Context, row: number): void {
  for (const due of dueFits(context, row)) {
    // A fit that takes effect at once needs that close's own return.
    if (!due.parts.needsNoSearch && due.lastRow < endRow(context.state.days)) context.expectFit(due);
  }
}

/** One that was refused gives a fit of the model that stands in. */
function adopt(due: DueFit, result: FitResult): void {
  const { modelState, firstRow, lastRow } = due;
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

/**
 * A refused fit leaves the last accepted one in effect. After a restatement that may be another than before, so earlier
 * windows are tried, as far as they are held whole. If none can be, the present fit stays.
 */
function* afterRefusal(context: Context, refused: DueFit, result: FitResult): Step {
  const { rules, state } = context;
  const { parts, modelState } = refused;
  const { active, outdatedFrom } = modelState;
  for (let { lastRow } = refused; outdatedFrom !== undefined;) {
    const earlierRow = fitRowBefore(lastRow, parts, rules);
    if (earlierRow === undefined) return adopt(refused, result);
    const isSettled =
      earlierRow < outdatedFrom &&
      earlierRow <= modelState.attemptedRow &&
      (active?.fallback || earlierRow >= (active?.lastRow ?? Infinity));
    const earlier = fitEnding(context, state.models.indexOf(modelState), (lastRow = earlierRow));
    if (isSettled || earlier?.firstRow !== Math.max(1, lastRow - rules.window + 1)) break;
    const [earlierResult] = yield [earlier];
    if (earlierResult.accepted) return adopt(earlier, earlierResult);
  }
  if (active?.fallback !== false) adopt(refused, result);
}

/** Puts into effect each fit that is due at this row's close. It waits for those that need a search, or leaves them due. */
export function* refit(context: Context, row: number, { isSearchLeft = false } = {}): Step {
  const dues = dueFits(context, row).filter(({ parts }) => parts.needsNoSearch || !isSearchLeft);
  const searched = dues.filter((due) => !due.parts.needsNoSearch);
  const results = searched.length > 0 ? yield searched : [];
  for (const due of dues) {
    const result: FitResult = due.parts.needsNoSearch
      ? { accepted: true, fit: fitWithoutSearch(due.parts, due.series()) }
      : results[searched.indexOf(due)];
    if (result.accepted) adopt(due, result);
    else yield* afterRefusal(context, due, result);
    due.modelState.attemptedRow = due.lastRow;
    if (due.modelState.outdatedFrom !== undefined) due.modelState.outdatedFrom = undefined;
    if (row >= firstFitRow(context.rules)) context.events.push(refitEvent(context, row, due, result));
  }
}
