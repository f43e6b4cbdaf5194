import { barMessages, ofType } from './engine.ts';

export const corrections = (bars, symbol = 'X') =>
  barMessages(bars, symbol).map((message) => ({ ...message, correction: true }));

/** The same day at other prices. */
export const scaled = (bar, factor) => ({
  ...bar,
  ...Object.fromEntries(
    ['open', 'high', 'low', 'close'].filter((name) => name in bar).map((name) => [name, factor * bar[name]]),
  ),
});

/** Their figures, without what says how they came to be issued. */
export const forecastsOf = (events) =>
  ofType(events, 'forecast').map((event) => ({ ...event, id: '', revision: 0, history: false }));
