import type { Market } from '../../market/market.js';
import { labelText, single } from './exposition.js';
import type { SymbolSnapshot } from '../figures/symbol-snapshot.js';

interface Silence {
  readonly labels: string;
  readonly seconds: number;
}

export const SILENCE_FAMILY = single<Silence>(
  'feed_silence_seconds',
  'Trading time without a tick on a market; 0 while it is shut.',
  ({ seconds }) => seconds,
);

/** For each market on which some symbol has had a tick. */
export function silences(snapshots: readonly SymbolSnapshot[], nowMs: number): Silence[] {
  // By name, as each partition has market objects of its own.
  const heard = new Map<string, { market: Market; heardMs: number }>();
  for (const { market, heardMs } of snapshots) {
    if (heardMs > (heard.get(market.name)?.heardMs ?? 0)) heard.set(market.name, { market, heardMs });
  }
  return [...heard.values()].map(({ market, heardMs }) => ({
    labels: labelText({ market: market.name }),
    seconds: Math.max(0, nowMs - Math.max(heardMs, market.busySinceMs(nowMs))) / 1000,
  }));
}
