// Which fit is in effect follows from the count of returns alone. So a fit that is pending needs no state,
// and a driver that skips days, restarts or adds a model asks for the same fits as one that did not.
import type { ModelParts } from '../../models/parts.js';
import type { Rules } from '../context.js';

type Schedule = Pick<Rules, 'window' | 'refitEvery'>;

const LEAST_RETURNS = 20;
export const LEAST_WINDOW = 100;
export const WARM_UP_RETURNS = 250;

export function firstFitRow({ window }: Schedule): number {
  return Math.min(WARM_UP_RETURNS, window);
}

/** The last row of the window whose fit makes the forecast at this row's close, if the model forecasts by then. */
export function fitRowInEffect(row: number, model: ModelParts, schedule: Schedule): number | undefined {
  if (row < firstFitRow(schedule)) return model.needsNoSearch && row >= LEAST_RETURNS ? row : undefined;
  const secondFitRow = Math.max(WARM_UP_RETURNS, schedule.window);
  const anchor = row >= secondFitRow ? secondFitRow : firstFitRow(schedule);
  // Later fits take effect one close after their window ends.
  return anchor + Math.max(0, Math.floor((row - 1 - anchor) / schedule.refitEvery)) * schedule.refitEvery;
}

/** The last row of the window that was fitted before the one that ends on this row. */
export function fitRowBefore(lastRow: number, model: ModelParts, schedule: Schedule): number | undefined {
  const inEffect = fitRowInEffect(lastRow, model, schedule);
  return inEffect === lastRow ? fitRowInEffect(lastRow - 1, model, schedule) : inEffect;
}

/** The earliest row that the fit in effect at this row can reach back to. */
export function firstRowNeeded(row: number, { window, refitEvery }: Schedule): number {
  return row - refitEvery - window + 1;
}
