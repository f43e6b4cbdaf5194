// Many symbols with the default models. They are copies of one, as fitting each would take hours and change nothing here.
import { fileURLToPath } from 'node:url';
import { historyEnvelope } from '../../pipelines/history.js';
import { Engine } from '../../src/engine/engine.js';
import { findDay } from '../../src/engine/state/days.js';
import type { SymbolState } from '../../src/engine/state/state.js';
import type { DailySeries } from '../../src/market/series.js';
import { DAY_MS, formatTime, type Day } from '../../src/market/time.js';
import { seededRandom } from '../../src/numerics/random.js';
import { loadSettings } from '../../src/settings/load.js';
import { rulesFrom } from '../../src/settings/rules.js';
import { Checkpointer, type Change } from '../../src/store/checkpointer.js';
import { restore } from '../../src/store/restore.js';
import { FitPool } from '../../src/workers/fit-pool.js';
import { readSeries } from '../data.js';

export const DEFAULTS = loadSettings({ overrides: { port: 0 } });
/** Two ordinary closes follow, of which the second starts every symbol's refits. */
const RETURNS = 1258;
const BATCH_TICKS = 20_000;

export function symbolName(index: number): string {
  return `S${String(index).padStart(4, '0')}`;
}

export async function sp500(returns = RETURNS): Promise<DailySeries> {
  const path = fileURLToPath(
    new URL('../../../node_modules/vega-datasets/data/sp500-2000.csv', import.meta.url),
  );
  const [{ bars }] = await readSeries(path);
  return { symbol: 'ONE', bars: bars.slice(0, returns + 1) };
}

export class Universe {
  private constructor(
    private readonly records: ReadonlyMap<string, string>,
    readonly lastDay: Day,
    readonly lastClose: number,
  ) {}

  /** With a last day, the days are moved to follow each other up to that one. */
  static async create(returns = RETURNS, lastDay?: Day): Promise<Universe> {
    const { symbol, bars } = await sp500(returns);
    const moved = bars.map((bar, i) =>
      lastDay === undefined ? bar : { ...bar, day: lastDay - returns + i },
    );
    const series = { symbol, bars: moved };
    const pool = new FitPool(DEFAULTS);
    const { touched } = await new Engine(rulesFrom(DEFAULTS), pool).process([
      historyEnvelope(series, 'bench'),
    ]);
    await pool.close();
    const changes = new Checkpointer().changes(touched, null);
    const { day, close } = moved[returns];
    return new Universe(new Map(changes.map(({ key, value }) => [key, value ?? ''])), day, close);
  }

  closeOn(day: Day): number {
    return findDay(this.state(''), day)?.close ?? NaN;
  }

  /** As a restore gives it, sharing nothing with any other. */
  state(symbol: string): SymbolState {
    return Object.assign(restore(this.records).states[0], { symbol });
  }

  /** The stored records of these symbols, some at a time. The last hold the summary of all. */
  *stored<Cursor>(symbols: readonly string[], cursor: Cursor): Generator<Change[]> {
    const checkpointer = new Checkpointer();
    const state = this.state('');
    for (const symbol of symbols) yield checkpointer.changes([{ ...state, symbol }], cursor);
  }
}

/** A random walk for each symbol, of half a percent a day. Times rise through the day from one call to the next. */
export class TickSource {
  private readonly random = seededRandom(1);
  private readonly prices: Float64Array;
  private readonly names: string[];
  private sent = 0;
  private second = { number: NaN, text: '' };

  constructor(
    symbols: number,
    price: number,
    private readonly day: Day,
    private readonly ticksPerDay: number,
  ) {
    this.prices = new Float64Array(symbols).fill(price);
    this.names = Array.from({ length: symbols }, (_, i) => symbolName(i));
  }

  /** A second's text is made once, as the bench shares its cores with what it measures. */
  private get time(): string {
    const timeMs = Math.floor((this.day + this.sent / this.ticksPerDay) * DAY_MS);
    const second = Math.floor(timeMs / 1000);
    if (second !== this.second.number)
      this.second = { number: second, text: formatTime(timeMs).slice(0, 20) };
    return `${this.second.text}${String(1000 + (timeMs % 1000)).slice(1)}Z`;
  }

  *batches(count: number): Generator<{ key: string; value: string }[]> {
    for (let left = count; left > 0; left -= BATCH_TICKS)
      yield Array.from({ length: Math.min(left, BATCH_TICKS) }, () => this.next());
  }

  /** One for each symbol just before midnight, without which its day would be incomplete. */
  lastOfDay(): { key: string; value: string }[] {
    this.sent = this.ticksPerDay - 2 * this.prices.length;
    return this.names.map((_, index) => this.next(index));
  }

  /** Halves a symbol's price for good, in as many ticks as the guard needs. */
  crash(index: number): { key: string; value: string }[] {
    this.prices[index] /= 2;
    return [0, 1, 2].map(() => this.next(index));
  }

  next(index = this.random.below(this.prices.length)): { key: string; value: string } {
    const { random, prices } = this;

    prices[index] *=
      1 + (random.uniform() - 0.5) * 0.005 * Math.sqrt((12 * prices.length) / this.ticksPerDay);
    const key = this.names[index];
    const value = `{"symbol":"${key}","time":"${this.time}","price":${Math.round(100 * prices[index]) / 100},"size":100}`;
    this.sent++;
    return { key, value };
  }
}
