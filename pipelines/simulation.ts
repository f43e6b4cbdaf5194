// The demo's market: GJR volatility with heavy tails and a common factor, traded round the clock.
import { setTimeout as sleep } from 'node:timers/promises';
import { skewTLaw } from '../src/distributions/skew-t.js';
import type { InputBatch } from '../src/store/resume.js';
import type { Bar, Envelope } from '../src/market/messages.js';
import { DAY_MS, parseDay, type Day } from '../src/market/time.js';
import { seededRandom, type Random } from '../src/numerics/random.js';
import type { BookEntry } from '../src/settings/book-definitions.js';
import { historyEnvelope } from './history.js';

const ASSETS = [
  { symbol: 'SIM-BANK', price: 48, volatility: 0.018, loading: 0.8 },
  { symbol: 'SIM-COIN', price: 9000, volatility: 0.035, loading: 0.3 },
  { symbol: 'SIM-INDEX', price: 3200, volatility: 0.011, loading: 0.95 },
  { symbol: 'SIM-OIL', price: 62, volatility: 0.022, loading: 0.4 },
];
export const SIMULATED_BOOKS: readonly BookEntry[] = [
  {
    name: 'SIM-LONG',
    currency: 'USD',
    varLimit: 150_000,
    positions: [
      { symbol: 'SIM-INDEX', value: 2e6 },
      { symbol: 'SIM-BANK', value: 500_000 },
      { symbol: 'SIM-OIL', value: 400_000 },
      { symbol: 'SIM-COIN', value: 100_000 },
    ],
  },
  {
    name: 'SIM-HEDGED',
    currency: 'USD',
    positions: [
      { symbol: 'SIM-BANK', value: 1e6 },
      { symbol: 'SIM-INDEX', value: -1.2e6 },
    ],
  },
];
const FIRST_LIVE_DAY = Number(parseDay('2020-01-01'));
const HISTORY_DAYS = 1251;
const TICKS_PER_DAY = 48;
const TICKS_PER_BATCH = 4;
const BATCH_PAUSE_MS = 125;
const [ALPHA, GAMMA, BETA] = [0.03, 0.1, 0.9];
const SHOCKS = skewTLaw(6, -0.1);

class SimulatedAsset {
  private price: number;
  private variance: number;

  constructor(
    readonly asset: (typeof ASSETS)[number],
    private readonly random: Random,
  ) {
    this.price = asset.price;
    this.variance = asset.volatility ** 2;
  }

  /** A day's prices: a Brownian bridge from the last close to one drawn from the model. */
  nextDay(marketShock: number): number[] {
    const { loading, volatility } = this.asset;
    const shock =
      loading * marketShock + Math.sqrt(1 - loading ** 2) * SHOCKS.quantile(this.random.uniform());
    const logReturn = Math.sqrt(this.variance) * shock;
    let position = 0;
    const walk = Array.from({ length: TICKS_PER_DAY }, () => (position += this.random.normal()));
    const stepSize = Math.sqrt(this.variance / TICKS_PER_DAY);
    const prices = walk.map((point, i) => {
      const move = stepSize * point + ((i + 1) / TICKS_PER_DAY) * (logReturn - stepSize * position);
      return Number((this.price * Math.exp(move)).toPrecision(6));
    });
    const omega = (1 - ALPHA - GAMMA / 2 - BETA) * volatility ** 2;
    this.variance = omega + (ALPHA + GAMMA * Number(logReturn < 0)) * logReturn ** 2 + BETA * this.variance;
    this.price = prices[TICKS_PER_DAY - 1];
    return prices;
  }
}

function barOf(day: Day, prices: readonly number[]): Bar {
  return {
    day,
    open: prices[0],
    high: Math.max(...prices),
    low: Math.min(...prices),
    close: prices[prices.length - 1],
  };
}

function tickOf(symbol: string, day: Day, index: number, price: number): Envelope {
  const timeMs = (day + (index + 0.5) / TICKS_PER_DAY) * DAY_MS;
  const text = JSON.stringify({ symbol, time: timeMs, price });
  const position = day * TICKS_PER_DAY + index;
  return {
    source: 'simulation',
    position,
    text,
    receivedAtMs: timeMs,
    message: { type: 'tick', symbol, timeMs, price },
  };
}

/** History, and then ticks without end. */
export function* simulatedBatches(seed: number, firstLiveDay: Day): Generator<Envelope[]> {
  const random = seededRandom(seed);
  const assets = ASSETS.map((asset) => new SimulatedAsset(asset, random));
  const nextDay = (): number[][] => {
    const marketShock = SHOCKS.quantile(random.uniform());
    return assets.map((asset) => asset.nextDay(marketShock));
  };

  const past = Array.from({ length: HISTORY_DAYS }, nextDay);
  for (const [i, { symbol }] of ASSETS.entries()) {
    const bars = past.map((prices, back) => barOf(firstLiveDay - HISTORY_DAYS + back, prices[i]));
    yield [historyEnvelope({ symbol, bars }, 'simulation')];
  }

  for (let day = firstLiveDay; ; day++) {
    const prices = nextDay();
    for (let from = 0; from < TICKS_PER_DAY; from += TICKS_PER_BATCH) {
      const indices = Array.from({ length: TICKS_PER_BATCH }, (_, i) => from + i);
      yield indices.flatMap((index) =>
        ASSETS.map(({ symbol }, i) => tickOf(symbol, day, index, prices[i][index])),
      );
    }
  }
}

/** At one simulated day in a second and a half. */
export async function* simulatedMarket(seed: number): AsyncGenerator<InputBatch> {
  for (const envelopes of simulatedBatches(seed, FIRST_LIVE_DAY)) {
    yield { envelopes };
    await sleep(BATCH_PAUSE_MS);
  }
}
