import type { Envelope, History } from '../../market/messages.js';
import { receiveBars } from './bars.js';
import { rejectedEvent, type Context, type Step } from '../context.js';
import type { EngineEvent } from '../events.js';

/** One message must not turn into more events than a commit can carry. */
const MOST_REJECTIONS = 50;

export function* receiveHistory(context: Context, envelope: Envelope, history: History): Step {
  const { symbol, bars, refusedBars, following } = history;
  const events: EngineEvent[] = refusedBars
    .slice(0, MOST_REJECTIONS + 1)
    .map(({ refusal, text }, index) => rejectedEvent({ ...envelope, text }, refusal, `refused${index}`));
  const unlisted = refusedBars.length - events.length;
  yield* receiveBars({ ...context, events }, envelope, bars, following);

  const surplus = events.filter((event) => event.type === 'rejected').slice(MOST_REJECTIONS);
  const dropped = new Set<EngineEvent>(surplus);
  for (const event of events) if (!dropped.has(event)) context.events.push(event);
  if (surplus.length === 0) return;
  const [{ reason, detail }] = surplus;
  const summary = `${surplus.length + unlisted} more of its bars were rejected; the first: ${detail}`;
  context.events.push(rejectedEvent(envelope, { reason, detail: summary, symbol }, 'rest'));
}
