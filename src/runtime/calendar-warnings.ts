// Warns of days whose holidays a market's calendar does not know.
import type { Market } from '../market/market.js';
import { formatDay, type Day } from '../market/time.js';
import type { Log } from './log.js';

/** India announces its holidays only in December, so an earlier notice could not be acted on. */
const NOTICE_DAYS = 14;

/** By log, as each file and partition has market objects of its own and a command should say it once. */
const told = new WeakMap<Log, Set<string>>();

function warnOnce(log: Log, { name }: Market, problem: string, remedy: string): void {
  const text = `the calendar of the market ${name} ${problem}; ${remedy}`;
  const texts = told.get(log) ?? new Set<string>();
  if (!texts.has(text)) log.warn(text);
  told.set(log, texts.add(text));
}

function howToList({ name, schedule }: Market): string {
  const entry = JSON.stringify({ name, calendar: schedule.calendar, holidays: ['YYYY-MM-DD'] });
  return `list them in the setting markets, as in ${entry}`;
}

/** For a day on which something was decided by the calendar. */
export function warnIfUnknown(log: Log, market: Market, day: Day): void {
  if (market.schedule.knowsHolidaysOf(day)) return;
  const { first, last } = market.schedule.knownDaysNear(day);
  if (day < first)
    warnOnce(
      log,
      market,
      `begins on ${formatDay(first)}, so earlier holidays and early closes are taken for full days`,
      howToList(market),
    );
  else
    warnOnce(
      log,
      market,
      `ended on ${formatDay(last)}, so later holidays and early closes are taken for full days`,
      `${howToList(market)}, or upgrade tailwatch`,
    );
}

/** For the day that a running feed has reached. */
export function warnIfEnding(log: Log, market: Market, day: Day): void {
  if (!market.schedule.knowsHolidaysOf(day) || market.schedule.knowsHolidaysOf(day + NOTICE_DAYS)) return;
  const { last } = market.schedule.knownDaysNear(day);
  warnOnce(
    log,
    market,
    `ends on ${formatDay(last)}, and later holidays will be taken for full days`,
    `${howToList(market)}, or upgrade tailwatch`,
  );
}
