import type { Bar, Envelope } from '../src/market/messages.js';
import type { DailySeries } from '../src/market/series.js';
import { END_OF_TIME_MS, formatDay } from '../src/market/time.js';

/** At about 200 bytes a bar at most, a message stays inside Kafka's megabyte. */
const MOST_BYTES_PER_BAR = 220;
const MOST_MESSAGE_BYTES = 900_000;

function wireBar({ day, open, high, low, close, logReturn }: Bar): object {
  return { date: formatDay(day), ...(high > low && { open, high, low }), close, logReturn };
}

/** A series as `history` messages. The last is the fullest, as only it can be put before days that are already live. */
export function historyTexts(
  { symbol, bars }: DailySeries,
  maxMessageBytes: number,
  isCorrection = false,
): string[] {
  const barsPerMessage = Math.max(
    1,
    Math.floor(Math.min(maxMessageBytes, MOST_MESSAGE_BYTES) / MOST_BYTES_PER_BAR) - 2,
  );
  const wire = bars.map(wireBar);
  const texts: string[] = [];
  for (let end = wire.length; end > 0; end -= barsPerMessage) {
    const following = wire.length - end;
    const part = wire.slice(Math.max(0, end - barsPerMessage), end);
    texts.unshift(
      JSON.stringify({
        type: 'history',
        symbol,
        bars: part,
        ...(following > 0 && { following }),
        ...(isCorrection && { correction: true }),
      }),
    );
  }
  return texts;
}

/** A series as one input for an engine in this process. Its dates were checked against the clock when it was read. */
export function historyEnvelope(series: DailySeries, source: string): Envelope {
  const { symbol, bars } = series;
  return {
    source,
    position: 0,
    text: historyTexts(series, Infinity).join('\n'),
    receivedAtMs: END_OF_TIME_MS,
    message: { type: 'history', symbol, bars, refusedBars: [], following: 0 },
  };
}
