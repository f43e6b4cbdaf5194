import type { Envelope, SymbolMessage } from '../market/messages.js';
import { emitClose, hasUnsentClose } from './book-updates/emit.js';
import { receiveAction } from './close/actions.js';
import { receiveBars } from './close/bars.js';
import { closeThrough, expireTimeJumps } from './close/closing.js';
import { withoutFillers } from './close/filler-bars.js';
import { receiveHistory } from './close/history.js';
import type { Context, Step } from './context.js';
import { lastRow } from './state/days.js';
import type { HeldTick } from './state/state.js';
import { receiveTick } from './ticks/receive-tick.js';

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
      receiveAction(context, envelope, message.action);
      return undefined;
    case 'close': {
      const day =
        message.lastTickMs === undefined ? message.day : context.market.dayOpenedBy(message.lastTickMs);
      if (hasUnsentClose(context)) emitClose(context, lastRow(context.state), 'last');
      expireTimeJumps(context, day);
      return closeThrough(context, day);
    }
  }
}
