import type { Context } from '../context.js';
import { lastRow } from '../state/days.js';
import type { RollingTable } from '../state/rolling-table.js';
import { emitClose } from './emit.js';

/** After the forecasts have been made again. `before` holds the days as they were. */
export function emitRestatement(context: Context, change: { before: RollingTable; fromRow: number }): void {
  if (change.fromRow >= change.before.firstRow) emitClose(context, lastRow(context.state));
}
