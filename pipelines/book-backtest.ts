// A book's backtest runs the live book engine on the book updates from the symbols' backtests.
import { BookEngine } from '../src/books/book-engine.js';
import type { BookRules, Exposure } from '../src/books/context.js';
import type { BookForecastEvent } from '../src/books/events.js';
import { horizonProfits } from '../src/books/horizon.js';
import { countThrough } from '../src/books/market-data.js';
import type { Position } from '../src/books/positions.js';
import { scenarioDays } from '../src/books/scenarios.js';
import { pitOfProfit, riskOfProfits } from '../src/books/tail.js';
import type { BookUpdate, CloseUpdate } from '../src/engine/book-updates/messages.js';
import { backtestReport } from '../src/evaluation/report.js';
import { formatDay, LAST_DAY, type Day } from '../src/market/time.js';
import { mean } from '../src/numerics/moments.js';
import type { BookBacktest, BookPeriod } from '../src/present/figures/book-backtest.js';
import { Pacer } from '../src/runtime/pacer.js';
import { bookRulesFrom } from '../src/settings/book-rules.js';
import type { Settings } from '../src/settings/definitions.js';

interface DayExposures {
  readonly day: Day;
  readonly exposures: readonly Exposure[];
}

/** Every period holds the positions that it began with. One in which a symbol's prices end is not scored. */
async function scorePeriods(
  days: readonly DayExposures[],
  closes: ReadonlyMap<string, CloseUpdate[]>,
  rules: BookRules,
): Promise<BookPeriod[]> {
  const periods: BookPeriod[] = [];
  for (let from = 0; from + rules.horizon < days.length; from += rules.horizon) {
    const [{ day, exposures }, end] = [days[from], days[from + rules.horizon]];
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
      model: rules.model,
      date: formatDay(end.day),
      profit,
      pit: pitOfProfit(profits, profit),
      risk,
    });
  }
  return periods;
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

  const days: DayExposures[] = [];
  const engine = new BookEngine({
    ...rules,
    ...(rules.horizon > 1 && { watchForecast: (day, exposures) => void days.push({ day, exposures }) }),
  });
  const messages = [...updates, { type: 'deadline', book, day: LAST_DAY } as const];
  const { events } = await engine.process({
    positions,
    inputs: messages.map((message) => ({ message, receivedAtMs: 0 })),
  });
  const outcomes = events.filter((event) => event.type === 'outcome').filter(({ partial }) => !partial);
  const forecast = events.findLast((event): event is BookForecastEvent => event.type === 'forecast');
  if (outcomes.length === 0 || forecast === undefined) return undefined;

  const horizonOutcomes = await scorePeriods(days, closes, rules);
  const coverages = outcomes.map(({ coverage }) => coverage);
  return {
    book,
    report: backtestReport(book, { ...rules, models: [rules.model] }, outcomes, horizonOutcomes),
    outcomes,
    horizonOutcomes,
    coverage: { least: coverages.reduce((a, b) => Math.min(a, b)), mean: mean(coverages) },
    forecast,
    positions: events.flatMap((event) =>
      event.type === 'contributions' && event.asOf === forecast.asOf ? event.positions : [],
    ),
  };
}
