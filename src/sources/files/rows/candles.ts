// Intraday candles rolled up into days. Only the days are held.
import type { Market } from '../../../market/market.js';
import type { Bar } from '../../../market/messages.js';
import { formatDay, formatTime } from '../../../market/time.js';
import type { CsvSchema } from '../csv/schema.js';
import { wallMsOf } from '../dates/timestamp-columns.js';
import { lineError } from '../paths.js';
import type { RowCounts } from '../summary.js';
import type { BarRow } from './bar-rows.js';
import { isFiller } from './day-sequence.js';
import { instantOf } from './tick-rows.js';

interface Candle {
  readonly symbol: string;
  readonly timeMs: number;
  readonly bar: Bar;
  readonly volume: number;
  /** Without its text, which would keep the whole chunk that it was cut from. */
  readonly row: Pick<BarRow, 'source' | 'position' | 'receivedAtMs' | 'adjustedClose' | 'contracts'>;
}

interface RolledDay {
  first: Candle;
  last: Candle;
  high: number;
  low: number;
  isMended: boolean;
}

function isSame({ open, high, low, close }: Bar, other: Bar): boolean {
  return open === other.open && high === other.high && low === other.low && close === other.close;
}

export class Candles {
  private readonly days = new Map<string, Map<number, RolledDay>>();
  /** By symbol and day, the candle after the bell that holds the closing auction. */
  private readonly auctions = new Map<string, { candle: Candle; day: number }>();
  private readonly latest = new Map<string, Candle>();
  private readonly traded = new Set<string>();

  constructor(
    private readonly file: CsvSchema,
    private readonly marketOf: (symbol: string) => Market,
    private readonly counts: RowCounts,
  ) {}

  /** A candle belongs to the trading day that its time lies in. */
  add(row: BarRow, symbol: string, bar: Bar): void {
    const market = this.marketOf(symbol);
    const { source, position, receivedAtMs, adjustedClose, contracts } = row;
    const candle = {
      symbol,
      timeMs: this.timeOf(row, market),
      bar,
      volume: row.volume || 0,
      row: { source, position, receivedAtMs, adjustedClose, contracts },
    };
    const previous = this.latest.get(symbol);
    this.latest.set(symbol, candle);
    if (candle.volume > 0) this.traded.add(symbol);
    const day = market.hoursAt(candle.timeMs)?.day;

    if (previous?.timeMs === candle.timeMs) {
      const problem = `the candle of ${formatTime(candle.timeMs)} differs from the one on line ${previous.row.position}`;
      if (!isSame(bar, previous.bar)) throw lineError(this.file.source.path, row.position, problem);
      this.counts.repeated++;
    } else if (this.traded.has(symbol) && isFiller(bar, row.volume, previous?.bar.close))
      this.counts.filler++;
    else if (day === undefined) this.addOutOfHours(candle, market);
    else this.rollUp(candle, day);
  }

  *bars(): Generator<BarRow> {
    for (const { candle, day } of this.auctions.values()) this.rollUp(candle, day);
    for (const [symbol, days] of this.days) {
      for (const [day, { first, last, high, low, isMended }] of days) {
        const prices = { open: first.bar.open, high, low, close: last.bar.close };
        const fields = { symbol, date: formatDay(day), ...prices };
        const bar = { day, ...prices, ...(isMended && { mended: true }) };
        const text = JSON.stringify({ type: 'bar', ...fields });
        yield { ...last.row, text, fields, message: { type: 'bar', symbol, bar } };
      }
    }
  }

  /** Of the candles that begin in the time of the closing auction, the largest holds it, or else the last. */
  private addOutOfHours(candle: Candle, market: Market): void {
    const day = market.dayJustClosed(candle.timeMs, market.closingAuctionMs);
    if (day === undefined) return void this.counts.outOfHours++;
    const key = `${candle.symbol},${day}`;
    const known = this.auctions.get(key)?.candle;
    if (known) this.counts.outOfHours++;
    if (!known || (candle.volume - known.volume || candle.timeMs - known.timeMs) > 0)
      this.auctions.set(key, { candle, day });
  }

  private timeOf({ stamp, position }: BarRow, market: Market): number {
    const timeMs = stamp && instantOf(stamp, this.file.timeZone);
    if (timeMs !== undefined) return timeMs;
    // The default market's days are calendar days, which need no zone.
    if (stamp !== undefined && market.name === 'crypto') return wallMsOf(stamp);
    const problem = `the candles' times have no offset, which the hours of ${market.name} need`;
    throw lineError(this.file.source.path, position, `${problem}; name their zone with --time-zone`);
  }

  private rollUp(candle: Candle, day: number): void {
    const { symbol, timeMs, bar } = candle;
    const days = this.days.get(symbol) ?? new Map<number, RolledDay>();
    const known = days.get(day);
    // A day on which the contract changes has the range of the later contract alone.
    const isOtherContract =
      known !== undefined && known.last.row.contracts?.own !== candle.row.contracts?.own;
    this.counts.candles++;
    if (isOtherContract && timeMs < known.last.timeMs) return;
    const rolled = (isOtherContract ? undefined : known) ?? {
      first: candle,
      last: candle,
      high: bar.high,
      low: bar.low,
      isMended: false,
    };
    this.days.set(symbol, days.set(day, rolled));
    if (timeMs < rolled.first.timeMs) rolled.first = candle;
    if (timeMs >= rolled.last.timeMs) rolled.last = candle;
    rolled.high = Math.max(rolled.high, bar.high);
    rolled.low = Math.min(rolled.low, bar.low);
    rolled.isMended ||= bar.mended === true;
    this.counts.partial += Number(bar.rangeProblem !== undefined);
  }
}
