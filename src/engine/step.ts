import type { Envelope, Message } from '../market/messages.js';
import { receiveAction } from './actions.js';
import { receiveBars } from './bars.js';
import { closeThrough, expireTimeJumps } from './closing.js';
import { rejectedEvent, type Context, type Step } from './context.js';
import { receiveTick } from './ticks.js';
import type { HeldTick } from './state.js';

/**
 * One symbol's answer to one input. It reads no clock, does no I/O and draws no random numbers.
 * Work that may have to wait for a fit is returned, to be run to its end before the symbol's next input.
 */
export function step(context: Context, envelope: Envelope, message: Message): Step | undefined {
  context.state.revision++;
  switch (message.type) {
    case 'tick':
      return receiveTick(context, envelope as HeldTick);
    case 'bar':
      return receiveBars(context, envelope, [message.bar]);
    case 'history':
      message.refusedBars.forEach(({ refusal, text }, index) => {
        context.events.push(rejectedEvent({ ...envelope, text }, refusal, `refused${index}`));
      });
      return receiveBars(context, envelope, message.bars, message.following);
    case 'action':
      receiveAction(context, envelope, message.action);
      return undefined;
    case 'close':
      expireTimeJumps(context, message.day);
      return closeThrough(context, message.day);
  }
}
