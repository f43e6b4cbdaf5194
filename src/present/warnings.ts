import type { BookEvent } from '../books/events.js';
import type { Rules } from '../engine/context.js';
import type { EngineEvent } from '../engine/events.js';
import { doubtText } from '../engine/state/absurd-prices.js';
import { parseDay } from '../market/time.js';
import { warnIfEnding, warnIfUnknown } from '../runtime/calendar-warnings.js';
import type { Log } from '../runtime/log.js';
import type { SymbolSnapshot } from './figures/symbol-snapshot.js';

const LONG_GAP_DAYS = 14;
const WARNINGS_PER_MINUTE = 10;
const MOST_NAMED = 5;

interface Warning {
  readonly kind: string;
  readonly text: string;
}

function doubtWarning(symbol: string | undefined, text: string): Warning {
  return { kind: 'absurd-price', text: `${symbol}: ${text}` };
}

function warningFor(event: EngineEvent): Warning | undefined {
  if (event.type === 'rejected' && event.reason === 'absurd-price')
    return doubtWarning(event.symbol, event.detail);
  if (event.type === 'rejected') {
    const text = `${event.source}:${event.position}: ${event.detail} (rejected: ${event.reason})`;
    return { kind: event.reason, text };
  }
  if (event.type === 'refit' && !event.accepted) {
    return {
      kind: 'refused fit',
      text: `${event.symbol}: the ${event.model} fit of ${event.date} was refused: ${event.reason}`,
    };
  }
  if (event.type === 'renamed' && event.previousMarket !== undefined) {
    return {
      kind: 'other market',
      text: `${event.symbol} keeps the hours of ${event.market}, but as ${event.from} it kept those of ${event.previousMarket}; if that is wrong, add it to symbolMarkets`,
    };
  }
  if (event.type === 'bar' && event.incomplete && event.revision === undefined) {
    const text = `${event.symbol}: the ticks of ${event.date} stop long before the close, so ${event.close} may not be its close; send the missing ticks or the day's bar`;
    return { kind: 'incomplete day', text };
  }
  if (event.type !== 'bar' || event.previousDate === null) return undefined;
  const { symbol, date, previousDate, suspectedSplit } = event;
  if (suspectedSplit !== undefined) {
    const ratio =
      suspectedSplit > 1 ? `${suspectedSplit}-for-1` : `1-for-${Number((1 / suspectedSplit).toFixed(2))}`;
    return {
      kind: 'split',
      text: `${symbol}: the move on ${date} looks like a ${ratio} split, but none was announced; it counts as a return`,
    };
  }
  if (Number(parseDay(date)) - Number(parseDay(previousDate)) <= LONG_GAP_DAYS) return undefined;
  return {
    kind: 'gap',
    text: `${symbol}: there are no prices between ${previousDate} and ${date}; that move counts as one day's return`,
  };
}

/** Logs what a person should know of the events, without letting a broken feed flood the log. */
export class Warnings {
  private readonly counts = new Map<string, number>();
  private sinceMs = Date.now();

  /** The muted kinds are those that a later stage warns of. */
  constructor(
    private readonly log: Log,
    private readonly mutedKinds: readonly string[] = [],
  ) {}

  review(events: readonly EngineEvent[]): void {
    if (Date.now() - this.sinceMs > 60_000) this.flush();
    for (const event of events) {
      if (event.type === 'bar' && event.doubted)
        this.add(doubtWarning(event.symbol, doubtText(event.date, event, event.doubted)));
      const warning = warningFor(event);
      if (warning !== undefined) this.add(warning);
    }
  }

  /** A daily bar from before a calendar begins does without it, unless it may be a holiday's filler row. */
  reviewCalendars(events: readonly EngineEvent[], rules: Rules): void {
    for (const event of events) {
      if (event.type !== 'bar') continue;
      const [market, day] = [rules.marketOf(event.symbol), Number(parseDay(event.date))];
      if (market.schedule.knowsHolidaysOf(day)) continue;
      const isFlat = event.return === 0 && event.high === event.low;
      if (event.ticks !== undefined || isFlat || day > market.schedule.knownDaysNear(day).last)
        warnIfUnknown(this.log, market, day);
    }
  }

  /** Gives notice as a symbol's feed nears the end of its calendar, without waiting for a day to close. */
  reviewProgress({ market, isLive, clockMs, daily }: SymbolSnapshot): void {
    if (!isLive) return;
    const day = Math.max(daily.asOf, market.hoursAt(clockMs)?.day ?? -Infinity);
    if (day === -Infinity) return;
    warnIfEnding(this.log, market, day);
    if (day > daily.asOf) warnIfUnknown(this.log, market, day);
  }

  reviewBooks(events: readonly BookEvent[]): void {
    this.review(events.filter((event) => event.type === 'rejected'));
    for (const event of events) {
      if ((event.type === 'forecast' || event.type === 'revaluation') && event.superseded && !event.history)
        this.add({
          kind: 'superseded',
          text: `the book ${event.book} has positions under both the old and the new name of ${event.superseded.slice(0, MOST_NAMED).join(', ')}; only those under the new name count`,
        });
      const leftOut =
        event.type === 'contributions' ? event.positions.filter((position) => position.leftOut) : [];
      if (event.type !== 'contributions' || leftOut.length === 0) continue;
      const named = leftOut
        .slice(0, MOST_NAMED)
        .map((position) => `${position.symbol} (${position.leftOut})`)
        .join(', ');
      const others = leftOut.length > MOST_NAMED ? ` and ${leftOut.length - MOST_NAMED} more` : '';
      this.add({
        kind: 'left out',
        text: `the book ${event.book} as of ${event.asOf} leaves out ${named}${others}`,
      });
    }
  }

  add({ kind, text }: Warning): void {
    if (this.mutedKinds.includes(kind)) return;
    const count = (this.counts.get(kind) ?? 0) + 1;
    this.counts.set(kind, count);
    if (count <= WARNINGS_PER_MINUTE) this.log.warn(text);
  }

  flush(): void {
    for (const [kind, count] of this.counts) {
      if (count > WARNINGS_PER_MINUTE)
        this.log.warn(`${count - WARNINGS_PER_MINUTE} more like that (${kind}) were not shown`);
    }
    this.counts.clear();
    this.sinceMs = Date.now();
  }
}
