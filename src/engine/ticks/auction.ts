// Which of the ticks after the bell is the closing auction's print.
import type { Market } from '../../market/market.js';
import { HOUR_MS, type Day } from '../../market/time.js';
import type { Context } from '../context.js';
import type { Auction, HeldTick } from '../state/state.js';

type Scope = Pick<Context, 'state' | 'market'>;
type Print = HeldTick['message'];

/** How long after the bell each kind can come. The NYSE closes some stocks by hand, and the tapes run until 20:00. */
const MARKED_WITHIN_MS = { close: HOUR_MS / 2, 'corrected-close': 4 * HOUR_MS };
const SIZED_WITHIN_MS = 5 * 60_000;
/** An auction's size is at least this many of the day's mean trades, and this fraction of the day's volume. */
const LEAST_MEAN_TRADES = 20;
const LEAST_VOLUME_FRACTION = 0.005;
/** Blocks follow the auction, so a later print found by its size must be this many times larger to replace it. */
const REPLACING_RATIO = 4;

function windowMs({ closingAuctionMs, findsAuctionBySize }: Market, { sets, size }: Print): number {
  if (sets === 'close' || sets === 'corrected-close')
    return Math.max(closingAuctionMs, MARKED_WITHIN_MS[sets]);
  if (sets !== undefined) return 0;
  return closingAuctionMs || (findsAuctionBySize && size !== undefined ? SIZED_WITHIN_MS : 0);
}

/** The day whose auction a tick may belong to, going by its kind and its time outside trading hours. */
export function auctionDayOf(market: Market, print: Print): Day | undefined {
  const withinMs = windowMs(market, print);
  if (withinMs === 0 || market.hoursAt(print.timeMs) !== undefined) return undefined;
  return market.dayJustClosed(print.timeMs, withinMs);
}

function auctionOn({ state }: Scope, day: Day): Auction | undefined {
  const { auction } = state.intraday;
  return auction?.day === day ? auction : undefined;
}

function rankOf({ sets }: Print): number {
  return sets === 'corrected-close' ? 2 : Number(sets === 'close');
}

/** Whether its condition or its size shows it to be an auction's print, and not just its time. */
export function hasAuctionEvidence(scope: Scope, print: Print, day: Day): boolean {
  const { volume = 0, ticks = 0 } = auctionOn(scope, day) ?? {};
  const least = volume * Math.max(LEAST_MEAN_TRADES / ticks, LEAST_VOLUME_FRACTION);
  return rankOf(print) > 0 || (volume > 0 && (print.size ?? 0) >= least);
}

/** Whether it sets its day's close. Other venues hold auctions too, but the listing market's is much the largest. */
export function isClosingPrint(scope: Scope, print: Print, day: Day): boolean {
  const isBySize = print.sets === undefined && scope.market.closingAuctionMs === 0;
  if (isBySize && !hasAuctionEvidence(scope, print, day)) return false;
  const usual = print.sets === undefined ? scope.market.schedule.usualAuctionMs : undefined;
  const lateMs = print.timeMs - scope.market.closeMs(day);
  if (usual && lateMs < usual.fromMs) return false;
  const known = auctionOn(scope, day)?.print;
  if (known === undefined) return true;
  if (rankOf(print) !== rankOf(known)) return rankOf(print) > rankOf(known);
  const [size, knownSize] = [print.size ?? 0, known.size ?? 0];
  if (isBySize || (usual && lateMs >= usual.toMs)) return size > 0 && size >= REPLACING_RATIO * knownSize;
  return size === knownSize || print.sets === 'corrected-close'
    ? print.timeMs >= known.timeMs
    : size > knownSize;
}

/** Undefined if a later day has taken its place. */
function startAuction(scope: Scope, day: Day): Auction | undefined {
  const { intraday } = scope.state;
  if ((intraday.auction?.day ?? -Infinity) < day) intraday.auction = { day, volume: 0, ticks: 0 };
  return auctionOn(scope, day);
}

/** For each tick within hours. */
export function addVolume(scope: Scope, { size = 0 }: Print, day: Day): void {
  const { findsAuctionBySize, closingAuctionMs } = scope.market;
  const auction = findsAuctionBySize || closingAuctionMs > 0 ? startAuction(scope, day) : undefined;
  if (auction === undefined) return;
  auction.volume += size;
  auction.ticks++;
}

export function noteClosingPrint(scope: Scope, print: Print, day: Day): void {
  const auction = startAuction(scope, day);
  if (auction) auction.print = print;
}
