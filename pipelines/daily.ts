// Any file as daily bars, by the same engine that runs live but with no models.
import { concatMap, lastValueFrom, map, mergeMap, pipe, tap, toArray, type Observable } from 'rxjs';
import { Engine } from '../src/engine/engine.js';
import type { BarEvent, RejectedEvent } from '../src/engine/events.js';
import type { Fitter } from '../src/engine/forecast/fit-ledger.js';
import { InputError } from '../src/errors.js';
import type { Bar, RejectionReason } from '../src/market/messages.js';
import type { DailySeries } from '../src/market/series.js';
import { parseDay } from '../src/market/time.js';
import { Warnings } from '../src/present/warnings.js';
import type { Settings } from '../src/settings/definitions.js';
import { rulesFrom } from '../src/settings/rules.js';
import { finalCloses } from '../src/sources/close-messages.js';
import {
  readEnvelopes,
  type FileBatch,
  type FileEnvelope,
  type ReadOptions,
} from '../src/sources/files/envelopes.js';
import { displayName } from '../src/sources/files/paths.js';
import { finalBars } from './final-bars.js';
import { pull } from './stages/pull.js';

interface DailyFile {
  readonly series: readonly DailySeries[];
  /** Rows that were read but cannot be used, such as those with negative prices. */
  readonly refused: readonly FileEnvelope[];
}

interface DailyOptions extends ReadOptions {
  /** Kinds of warning that the engine which gets these bars will give itself. */
  readonly mutedWarnings?: readonly RejectionReason[];
}

/** These rejections show that the file was misread, so figures from the rest of it could not be trusted. */
const UNREADABLE: readonly RejectionReason[] = [
  'malformed',
  'missing-field',
  'invalid-field',
  'invalid-price',
  'oversized',
  'too-many-symbols',
  'conflict',
];

const noFitter: Fitter = {
  submit() {
    throw new Error('an engine without models asked for a fit');
  },
};

/** A file's daily bars, symbol by symbol and oldest first. An unreadable row stops it; an unusable one is logged and left out. */
export function barsOf(
  path: string,
  settings: Settings,
  options: DailyOptions,
  batches: AsyncIterable<FileBatch> = readEnvelopes(path, options),
): Observable<BarEvent[]> {
  // Here a history message is just more bars, and all of them are wanted.
  const engine = new Engine({ ...rulesFrom(settings), models: [], monitoredDays: Infinity }, noFitter);
  const warnings = new Warnings(options.log, options.mutedWarnings);
  const name = displayName(path);
  const totals = { mended: 0, rejected: 0, outOfHours: 0, fillers: 0 };

  function review(event: RejectedEvent): void {
    if (UNREADABLE.includes(event.reason)) throw new InputError(`${name}:${event.position}: ${event.detail}`);
    totals.rejected++;
    warnings.review([{ ...event, source: name }]);
  }

  function summarise(barCount: number): void {
    warnings.flush();
    const notes = [
      totals.outOfHours > 0 && `${totals.outOfHours} ticks outside trading hours were left out`,
      totals.fillers > 0 && `${totals.fillers} flat bars of days when the market is shut were left out`,
      totals.rejected > 0 &&
        `${totals.rejected} rows were rejected, whole or in part; the move across a lost day counts in the next return`,
      totals.mended > 0 && `${totals.mended} bars were widened to hold their open or close`,
    ].filter((note) => note !== false);
    if (barCount === 0)
      throw new InputError(`${name}: ${['it holds no prices that can be used', ...notes].join('; ')}`);
    if (notes.length > 0) options.log.info(`${name}: ${notes.join('; ')}`);
  }

  async function* closedAtEnd(): AsyncGenerator<Pick<FileBatch, 'envelopes'>> {
    yield* batches;
    yield { envelopes: finalCloses(engine) };
  }

  const stages = pipe(
    concatMap(({ envelopes }: Pick<FileBatch, 'envelopes'>) => engine.process(envelopes)),
    mergeMap(({ events, counts }) => {
      totals.outOfHours += counts.outOfHoursTicks;
      totals.fillers += counts.fillerBars;
      for (const event of events) if (event.type === 'rejected') review(event);
      const bars = events.filter((event) => event.type === 'bar');
      warnings.review(bars);
      warnings.reviewCalendars(bars, engine.rules);
      totals.mended += bars.filter((bar) => bar.mended).length;
      for (const { type, symbol } of events)
        if (type === 'removed') options.log.warn(`${name}: it removes ${symbol}, so those days are left out`);
      return events;
    }),
  );
  return pull(closedAtEnd(), stages).pipe(
    toArray(),
    map(finalBars),
    tap((bars) => summarise(bars.length)),
  );
}

/**
 * A return that the closes imply is left for the engine, which may know of a split or a later close. A return of zero
 * is kept, to show that its day has already been found to be no filler.
 */
function toBar(
  { date, open, high, low, close, return: logReturn }: BarEvent,
  previous: Bar | undefined,
): Bar {
  const isImplied =
    logReturn === null || (logReturn !== 0 && logReturn === Math.log(close / (previous?.close ?? NaN)));
  return { day: Number(parseDay(date)), open, high, low, close, ...(!isImplied && { logReturn }) };
}

/** Each symbol's bars, with returns that allow for any splits, dividends or adjusted close in the file. */
export async function readDailyFile(
  path: string,
  settings: Settings,
  options: DailyOptions,
  batches: AsyncIterable<FileBatch> = readEnvelopes(path, { ...options, adjusting: true }),
): Promise<DailyFile> {
  const refused: FileEnvelope[] = [];
  async function* noting(): AsyncGenerator<FileBatch> {
    for await (const batch of batches) {
      for (const envelope of batch.envelopes) if (envelope.message.type === 'refusal') refused.push(envelope);
      yield batch;
    }
  }
  const bySymbol = new Map<string, Bar[]>();
  for (const event of await lastValueFrom(barsOf(path, settings, options, noting()))) {
    const bars = bySymbol.get(event.symbol) ?? [];
    bySymbol.set(event.symbol, bars);
    bars.push(toBar(event, bars.at(-1)));
  }
  return { series: [...bySymbol].map(([symbol, bars]) => ({ symbol, bars })), refused };
}
