// A book's backtest is the live books' stage, given all that the symbols' backtests shared.
import type { BookUpdate, CloseUpdate } from '../src/engine/book-updates/messages.js';
import { Pacer } from '../src/runtime/pacer.js';
import { limitRecord } from '../src/evaluation/record.js';
import { joinedReports, reportOn, withHorizon, type Report } from '../src/evaluation/report.js';
import { formatDay, LAST_DAY, type Day } from '../src/market/time.js';
import { mean } from '../src/numerics/moments.js';
import { BookEngine } from '../src/books/book-engine.js';
import type { BookRules } from '../src/books/context.js';
import type { BookForecastEvent, BookOutcomeEvent, ContributionsEvent } from '../src/books/events.js';
import type { Exposure } from '../src/books/exposures.js';
import { horizonProfits } from '../src/books/horizon.js';
import type { Position } from '../src/books/positions.js';
import { scenarioDays } from '../src/books/scenarios.js';
import { pitOfProfit, riskOfProfits } from '../src/books/tail.js';
import { countThrough } from '../src/books/market-data.js';
import { bookRulesFrom } from '../src/settings/book-rules.js';
import type { Settings } from '../src/settings/definitions.js';

export type BookPeriod = Pick<BookOutcomeEvent, 'asOf' | 'date' | 'profit' | 'pit' | 'risk'>;

export interface BookBacktest {
  readonly book: string;
  /** With the book's name as its symbol, and its loss as the long side. */
  readonly report: Report;
  readonly outcomes: readonly BookOutcomeEvent[];
  /** Of the horizon, if that is more than a day. They do not overlap. */
  readonly periods: readonly BookPeriod[];
  readonly coverage: { readonly least: number; readonly mean: number };
  /** For the day after the last. */
  readonly forecast: BookForecastEvent;
  readonly positions: ContributionsEvent['positions'];
}

interface Outlook {
  readonly day: Day;
  readonly exposures: readonly Exposure[];
}

/** Every period holds the positions that it began with. One in which a symbol's prices end is not scored. */
async function scorePeriods(
  outlooks: readonly Outlook[],
  closes: ReadonlyMap<string, CloseUpdate[]>,
  rules: BookRules,
): Promise<BookPeriod[]> {
  const periods: BookPeriod[] = [];
  for (let from = 0; from + rules.horizon < outlooks.length; from += rules.horizon) {
    const [{ day, exposures }, end] = [outlooks[from], outlooks[from + rules.horizon]];
    const stillHeld = new Set(end.exposures.map(({ symbol }) => symbol));
    if (exposures.length === 0 || exposures.some(({ symbol }) => !stillHeld.has(symbol))) continue;
    const profits = await horizonProfits(scenarioDays(exposures), exposures, rules, new Pacer());
    if (profits === undefined) continue;
    let profit = 0;
    for (const { symbol, value } of exposures) {
      const own = closes.get(symbol) ?? [];
      const moves = own.slice(countThrough(own, day), countThrough(own, end.day));
      profit += value * Math.expm1(moves.reduce((sum, { move }) => sum + (move?.logReturn ?? 0), 0));
    }
    const risk = rules.levels
      .map((level) => riskOfProfits(profits, level))
      .map((figure) => ({ ...figure, exceeded: -profit > figure.var }));
    periods.push({
      asOf: formatDay(day),
      date: formatDay(end.day),
      profit,
      pit: pitOfProfit(profits, profit),
      risk,
    });
  }
  return periods;
}

function reportOnBook(
  book: string,
  scored: readonly BookPeriod[],
  { model, levels, seed }: BookRules,
): Report {
  const returns = scored.map(({ profit }) => profit);
  const pit = scored.map((each) => each.pit);
  const limits = levels.map((level, i) => {
    const column = (name: 'var' | 'es'): number[] => scored.map(({ risk }) => risk[i][name]);
    return {
      side: 'long' as const,
      record: limitRecord({ returns, pit, var: column('var'), es: column('es') }, level, 'long'),
    };
  });
  return reportOn(book, [{ model, limits, pit }], seed);
}

/** Undefined for a book of which no day could be scored. */
export async function backtestBook(
  book: string,
  allPositions: readonly Position[],
  allUpdates: readonly BookUpdate[],
  settings: Settings,
): Promise<BookBacktest | undefined> {
  const rules = bookRulesFrom(settings);
  const positions = allPositions.filter((position) => position.book === book);
  const closes = new Map(positions.map(({ symbol }): [string, CloseUpdate[]] => [symbol, []]));
  const updates = allUpdates.filter(({ symbol }) => closes.has(symbol));
  for (const update of updates) if (update.type === 'close') closes.get(update.symbol)?.push(update);

  const outlooks: Outlook[] = [];
  const engine = new BookEngine({
    ...rules,
    ...(rules.horizon > 1 && { watchForecast: (day, exposures) => void outlooks.push({ day, exposures }) }),
  });
  const messages = [...updates, { type: 'deadline', book, day: LAST_DAY } as const];
  const { events } = await engine.process({
    positions,
    inputs: messages.map((message) => ({ message, receivedAtMs: 0 })),
  });
  const outcomes = events.filter((event) => event.type === 'outcome').filter(({ partial }) => !partial);
  const forecast = events.findLast((event): event is BookForecastEvent => event.type === 'forecast');
  if (outcomes.length === 0 || forecast === undefined) return undefined;

  const periods = await scorePeriods(outlooks, closes, rules);
  const reports = [
    reportOnBook(book, outcomes, rules),
    ...(periods.length > 0 ? [withHorizon(reportOnBook(book, periods, rules), rules.horizon)] : []),
  ];
  const coverages = outcomes.map(({ coverage }) => coverage);
  return {
    book,
    report: joinedReports(reports),
    outcomes,
    periods,
    coverage: { least: coverages.reduce((a, b) => Math.min(a, b)), mean: mean(coverages) },
    forecast,
    positions: events.flatMap((event) =>
      event.type === 'contributions' && event.asOf === forecast.asOf ? event.positions : [],
    ),
  };
}
