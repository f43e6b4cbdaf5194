// Which day a daily row belongs to, when it is stamped with a time.
import { IANAZone } from 'luxon';
import type { Market } from '../../../market/market.js';
import { DAY_MS, HOUR_MS, type Day } from '../../../market/time.js';
import type { CsvSchema } from '../csv/schema.js';
import type { Timestamp } from '../dates/date-column.js';
import { wallMsOf } from '../dates/timestamp-columns.js';
import { displayName } from '../paths.js';
import type { ReadOptions } from '../read-options.js';
import { instantOf } from './tick-rows.js';

const [SATURDAY, SUNDAY] = [2, 3];

function fallsOn(weekday: number, day: Day): boolean {
  return ((day % 7) + 7) % 7 === weekday;
}

/**
 * A row's day is the date that is written. A time in UTC is first moved to the zone that was given, and one at which
 * the market opens on the evening before names the day that then begins.
 */
export function dayRule(
  file: CsvSchema,
  marketOf: (symbol: string) => Market,
  { timeZone, log }: ReadOptions,
): (stamp: Timestamp, symbol: string) => Day {
  const zone = timeZone === '' ? undefined : IANAZone.create(timeZone);
  function writtenDay(stamp: Timestamp): Day {
    // Midnight in UTC is how a bare date is stored.
    if (zone === undefined || stamp.offsetMs !== 0 || stamp.clockMs === 0) return stamp.day;
    return Math.floor((wallMsOf(stamp) + zone.offset(wallMsOf(stamp)) * 60_000) / DAY_MS);
  }
  function dayOpenedAt(stamp: Timestamp, symbol: string): Day | undefined {
    const timeMs = stamp.clockMs ? instantOf(stamp, file.timeZone) : undefined;
    if (timeMs === undefined) return undefined;
    const hours = marketOf(symbol).hoursAt(timeMs);
    return hours?.openMs === timeMs || hours?.gap?.toMs === timeMs ? hours.day : undefined;
  }

  const late = file.rows.slice(0, 2000).flatMap(({ cells }) => {
    const stamp = file.dates.read(file.stampCell(cells));
    return stamp && (stamp.clockMs ?? 0) >= 12 * HOUR_MS ? [{ stamp, symbol: file.symbolOf(cells) }] : [];
  });
  const sundays = late.filter(({ stamp }) => fallsOn(SUNDAY, writtenDay(stamp)));
  if (sundays.length === 0 || late.some(({ stamp }) => fallsOn(SATURDAY, writtenDay(stamp))))
    return writtenDay;
  if (sundays.every(({ stamp, symbol }) => dayOpenedAt(stamp, symbol) !== undefined))
    return (stamp, symbol) => dayOpenedAt(stamp, symbol) ?? writtenDay(stamp);
  log.warn(
    `${displayName(file.source.path)}: it has rows late on Sundays and none on Saturdays, so each may be stamped on ` +
      'the eve of its day; give the --market that opens then, or the --time-zone in which it is midnight',
  );
  return writtenDay;
}
