import { formatDay, type Day } from '../../market/time.js';
import { reject, type Context, type Step } from '../context.js';
import type { HeldTick } from '../state/state.js';

export function* restateClose(context: Context, tick: HeldTick, day: Day): Step {
  yield* [];
  reject(context, tick, 'late', `its day, ${formatDay(day)}, has already closed`);
}
