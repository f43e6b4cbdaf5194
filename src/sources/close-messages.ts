// The `close` messages that drivers supply.
import { hasUnsentClose } from '../engine/book-updates/emit.js';
import type { Engine } from '../engine/engine.js';
import { unmendedDays } from '../engine/restate/late-ticks.js';
import { lastClosedDay } from '../engine/state/days.js';
import type { Envelope } from '../market/messages.js';
import { formatDay, formatTime, LAST_DAY, type Day } from '../market/time.js';

/** After a start or an outage, producers get this long to deliver what they held back before any day is closed. */
export const SETTLE_MS = 5000;

export function closeText(symbol: string, day: Day, lastTickMs?: number): string {
  const lastTickTime = lastTickMs === undefined ? undefined : formatTime(lastTickMs);
  return JSON.stringify({ type: 'close', symbol, date: formatDay(day), lastTickTime });
}

function closeEnvelope(symbol: string, day: Day, receivedAtMs: number): Envelope {
  const text = closeText(symbol, day);
  return { source: 'driver', position: 0, text, receivedAtMs, message: { type: 'close', symbol, day } };
}

/** For the end of an input. */
export function finalCloses(engine: Engine): Envelope[] {
  const nowMs = Date.now();
  return [...engine.symbols.keys()].sort().map((symbol) => closeEnvelope(symbol, LAST_DAY, nowMs));
}

/** For the end of an input whose open days are to stay open. Late ticks must still restate theirs. */
export function mendingCloses({ symbols }: Engine): Envelope[] {
  const nowMs = Date.now();
  return [...symbols.values()].flatMap(({ state }) =>
    unmendedDays(state).map(({ late }) => closeEnvelope(state.symbol, late.open[0].day, nowMs)),
  );
}

/** These close nothing, but make each symbol share its last close if the books lack it. */
export function catchUpCloses({ rules, symbols }: Engine): Envelope[] {
  const nowMs = Date.now();
  return [...symbols.values()]
    .filter((tracked) => hasUnsentClose({ rules, ...tracked }))
    .map(({ state }) => closeEnvelope(state.symbol, lastClosedDay(state), nowMs));
}

/** For a live feed of which everything up to this time has been read. */
export function quietCloses(engine: Engine, caughtUpMs: number, feedTimeMs?: number): Envelope[] {
  return engine
    .overdueDays(caughtUpMs, feedTimeMs)
    .map(({ symbol, day }) => closeEnvelope(symbol, day, caughtUpMs));
}
