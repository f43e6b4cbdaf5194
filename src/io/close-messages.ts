// The `close` messages that drivers supply.
import type { Engine } from '../engine/engine.js';
import type { Envelope } from '../market/messages.js';
import { formatDay, type Day } from '../market/time.js';

/** Without a day it closes whatever is open. */
export function closeText(symbol: string, day: Day = Infinity): string {
  return JSON.stringify({ type: 'close', symbol, ...(day < Infinity && { date: formatDay(day) }) });
}

function closeEnvelope(symbol: string, day: Day, receivedAtMs: number): Envelope {
  const text = closeText(symbol, day);
  return { source: 'driver', position: 0, text, receivedAtMs, message: { type: 'close', symbol, day } };
}

/** For the end of an input. */
export function finalCloses(engine: Engine): Envelope[] {
  const nowMs = Date.now();
  return [...engine.symbols.keys()].sort().map((symbol) => closeEnvelope(symbol, Infinity, nowMs));
}

/** For a live feed of which everything up to this time has been read. */
export function quietCloses(engine: Engine, caughtUpMs: number): Envelope[] {
  return engine.overdueDays(caughtUpMs).map(({ symbol, day }) => closeEnvelope(symbol, day, caughtUpMs));
}
