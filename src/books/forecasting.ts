// Making a book's forecast, and making it again when its positions or what is known of them change.
import { formatDay, type Day } from '../market/time.js';
import { checkVarLimit } from './breaches.js';
import { eventHead, namedSymbols, type BookContext } from './context.js';
import { partsOf } from './documents.js';
import type { BookForecastEvent } from './events.js';
import { MOST_MISSING, shareOf } from './exposures.js';
import type { Amount } from './positions.js';
import { logPositionChanges } from './record.js';
import type { Holding, LeftOutReason, Valuation } from './state.js';
import { valueBook } from './valuation.js';

export type DayKind = 'live' | 'last-of-history' | 'history';

export function isTooStale(holdings: readonly Holding[]): boolean {
  return shareOf(holdings, ({ leftOut }) => leftOut !== 'stale-price') < 1 - MOST_MISSING;
}

function announce(
  context: BookContext,
  type: BookForecastEvent['type'],
  day: Day,
  { figures, holdings }: Valuation,
  kind: DayKind,
): void {
  const { book, documents, emit } = context;
  const asOf = formatDay(day);
  const revision = book.header.revision++;
  const common = { asOf, revision, ...(kind !== 'live' && { history: true as const }) };
  const leftOut: Partial<Record<LeftOutReason, number>> = {};
  for (const { leftOut: reason } of holdings) if (reason) leftOut[reason] = (leftOut[reason] ?? 0) + 1;
  const incomplete = holdings.filter((holding) => holding.incomplete).map(({ symbol }) => symbol);
  documents.header(book);
  emit({
    type,
    ...eventHead(context, type, asOf, revision),
    ...common,
    positions: holdings.length,
    leftOut,
    ...(incomplete.length > 0 && { incomplete: namedSymbols(incomplete) }),
    ...(book.superseded.length > 0 && { superseded: namedSymbols(book.superseded) }),
    ...figures,
  });
  if (kind === 'history') return;

  partsOf(holdings).forEach((part, i, { length: parts }) =>
    emit({
      type: 'contributions',
      ...eventHead(context, 'contributions', asOf, revision, i + 1),
      ...common,
      part: i + 1,
      parts,
      levels: figures.risk.map(({ level }) => level),
      positions: part.map(({ symbol, value, contributions: es, leftOut, incomplete }) => ({
        symbol,
        value,
        ...(leftOut ? { leftOut } : { es }),
        ...(incomplete && { incomplete }),
      })),
    }),
  );
  // Once the positions have changed, it is their revaluation that counts.
  if (kind === 'live' && (type === 'revaluation' || book.header.current === null) && !isTooStale(holdings))
    checkVarLimit(context, figures);
}

export function replaceStanding(context: BookContext, standing: Valuation | null): void {
  const { book, documents } = context;
  const earlier = book.standing;
  book.standing = standing;
  logPositionChanges(context, earlier);
  documents.standing(book, earlier);
  documents.header(book);
}

export async function forecast(
  context: BookContext,
  positions: Iterable<readonly [string, Amount]>,
  day: Day,
  kind: DayKind,
): Promise<void> {
  const { exposures, ...valuation } = await valueBook(context, positions, {
    day,
    withHorizon: kind !== 'history',
  });
  replaceStanding(context, valuation);
  announce(context, 'forecast', day, valuation, kind);
  context.rules.watchForecast?.(day, exposures);
}

/** For the same positions, once a symbol has caught up or sent its close anew, or the settings have changed. */
export async function forecastAgain(context: BookContext): Promise<void> {
  const { standing, header } = context.book;
  if (standing === null || header.asOf === null) return;
  const positions = standing.holdings.map(({ symbol, amount }) => [symbol, amount] as const);
  await forecast(context, positions, header.asOf, header.isLive ? 'live' : 'last-of-history');
}

/** The standing forecast stays, as the day is scored on the positions that it began with. */
export async function revalue(context: BookContext): Promise<void> {
  const { standing, header, positions } = context.book;
  if (standing === null || header.asOf === null) return;
  const valuation = await valueBook(context, positions, { day: header.asOf, isNow: true, withHorizon: true });
  header.current = valuation.figures;
  announce(context, 'revaluation', header.asOf, valuation, 'live');
}
