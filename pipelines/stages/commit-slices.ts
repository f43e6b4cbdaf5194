import type { Engine } from '../../src/engine/engine.js';
import type { TradingHours } from '../../src/market/market.js';
import type { Envelope, Message, Refusal } from '../../src/market/messages.js';

/** Each is some two kilobytes of events. Far more, and a commit could outlast its timeout at every attempt. */
const MOST_MODEL_DAYS = 4000;
/** Writing or deleting all of a symbol's records takes about as many bytes as the events of so many days. */
const DAYS_PER_STATE = 50;

/** Cuts a fetch into batches whose output is bounded, as a megabyte of histories or closes can turn into hundreds. */
export function commitSlices(
  envelopes: readonly Envelope[],
  { rules, symbols, lanes }: Engine,
): Envelope[][] {
  const latestHours = new Map<string, TradingHours | undefined>();

  function daysClosedBy(message: Message | Refusal): number {
    if (message.type === 'history') return Math.min(message.bars.length, rules.window + rules.monitoredDays);
    if (message.type === 'rename' || message.type === 'remove') return DAYS_PER_STATE;
    if (message.type !== 'tick') return Number(message.type === 'bar' || message.type === 'close');
    if (lanes.isInOpenDay(message)) return 0;
    // A little behind its own time, so that the tick which ends the grace period is the one that counts.
    const timeMs = message.timeMs - rules.graceMs;
    const latest = latestHours.get(message.symbol);
    if (latest !== undefined && timeMs >= latest.openMs && timeMs < latest.closeMs) return 0;

    const tracked = symbols.get(message.symbol);
    const before = latestHours.has(message.symbol) ? latest?.day : tracked?.state.intraday.open.at(0)?.day;
    const hours = (tracked?.market ?? rules.marketOf(message.symbol)).hoursAt(timeMs);
    latestHours.set(message.symbol, hours);
    return Number(hours?.day !== before);
  }

  const slices: Envelope[][] = [[]];
  let modelDays = 0;
  for (const envelope of envelopes) {
    // An offset cannot say that half a record has been read.
    if (modelDays >= MOST_MODEL_DAYS && !envelope.sharesRecord) {
      slices.push([]);
      modelDays = 0;
    }
    slices[slices.length - 1].push(envelope);
    modelDays += daysClosedBy(envelope.message) * rules.models.length;
  }
  return slices;
}
