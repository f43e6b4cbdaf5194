import type { Close, Envelope, SymbolMessage } from '../market/messages.js';
import { emitClose, hasUnsentClose } from './book-updates/emit.js';
import { receiveAction } from './close/actions.js';
import { receiveBars } from './close/bars.js';
import { closeThrough, expireTimeJumps } from './close/closing.js';
import { withoutFillers } from './close/filler-bars.js';
import { receiveHistory } from './close/history.js';
import type { Context, Step } from './context.js';
import { hasOutdatedFits } from './forecast/refit.js';
import { finishRestating } from './restate/restate.js';
import { lastRow } from './state/days.js';
import type { HeldTick } from './state/state.js';
import { receiveTick } from './ticks/receive-tick.js';

function* receiveClose(context: Context, { day, lastTickMs }: Close): Step {
  const { state, market } = context;
  if (lastTickMs !== undefined) day = market.dayOpenedBy(lastTickMs);
  const wasProvisional = hasOutdatedFits(state);
  if (hasUnsentClose(context)) emitClose(context, lastRow(state), 'last');
  expireTimeJumps(context, day);
  yield* closeThrough(context, day);
  if (wasProvisional && hasOutdatedFits(state)) yield* finishRestating(context);
}

/**
 * One symbol's answer to one input. It reads no clock, does no I/O and draws no random numbers.
 * Work that may have to wait for a fit is returned, to be run to its end before the symbol's next input.
 */
export function step(context: Context, envelope: Envelope, message: SymbolMessage): Step | undefined {
  context.state.revision++;
  switch (message.type) {
    case 'tick':
      return receiveTick(context, envelope as HeldTick);
    case 'bar':
      return receiveBars(context, envelope, withoutFillers(context, [message.bar]));
    case 'history':
      return receiveHistory(context, envelope, { ...message, bars: withoutFillers(context, message.bars) });
    case 'action':
      return receiveAction(context, envelope, message.action, message.isCorrection);
    case 'close':
      return receiveClose(context, message);
  }
}
