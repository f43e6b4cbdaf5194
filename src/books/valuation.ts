// A book's VaR and ES, and each position's part in them.
import { dueExceedances } from '../evaluation/record.js';
import type { Day } from '../market/time.js';
import type { BookContext, Exposure } from './context.js';
import { exposureOf, shareOf } from './exposures.js';
import { horizonProfits } from './horizon.js';
import type { Amount } from './positions.js';
import { scenarioDays, scenarioProfits } from './scenarios.js';
import type { Figures, Holding, Valuation } from './state.js';
import { riskOfProfits, tailLoss, worstOf } from './tail.js';

/** Windows that overlap on fewer dates, as they can if fits are very rare, give no figure. */
const LEAST_SCENARIOS = 50;

export interface Occasion {
  readonly day: Day;
  /** For positions that have changed since that day's close. */
  readonly isNow?: boolean;
  readonly withHorizon: boolean;
}

interface Simulated extends Pick<Figures, 'risk'> {
  readonly profits: number[];
  readonly contributions: ReadonlyMap<string, number[]>;
}

async function simulate(
  { rules, pacer }: BookContext,
  scenarios: readonly Day[],
  exposures: readonly Exposure[],
): Promise<Simulated> {
  const { levels } = rules;
  const count = scenarios.length;
  const tailCount = Math.ceil(dueExceedances(count, Math.min(...levels)));
  const total = new Float64Array(count);
  const standalone = levels.map(() => 0);
  const byPosition: Float64Array[] = [];
  for (const exposure of exposures) {
    await pacer.take();
    const profits = scenarioProfits(scenarios, exposure);
    byPosition.push(profits);
    for (let i = 0; i < count; i++) total[i] += profits[i];
    const ascending = worstOf(profits, tailCount);
    levels.forEach((level, i) => (standalone[i] += tailLoss(count, level, (rank) => ascending[rank])));
  }

  const worstFirst = [...total.keys()].sort((a, b) => total[a] - total[b]);
  const profits = worstFirst.map((scenario) => total[scenario]);
  const risk = levels.map((level, i) => {
    const figures = riskOfProfits(profits, level);
    return { ...figures, diversification: Math.max(0, standalone[i] - figures.es) };
  });
  // Euler's allocation: a position's mean loss in the book's own worst scenarios.
  const contributions = exposures.map(({ symbol }, i): [string, number[]] => [
    symbol,
    levels.map((level) => tailLoss(count, level, (rank) => byPosition[i][worstFirst[rank]])),
  ]);
  return { risk, profits, contributions: new Map(contributions) };
}

/** In the order of the symbols, so that sums do not depend on the order in which positions came. */
export async function valueBook(
  context: BookContext,
  positions: Iterable<readonly [string, Amount]>,
  { day, isNow = false, withHorizon }: Occasion,
): Promise<Valuation & { readonly exposures: readonly Exposure[] }> {
  const { rules, pacer } = context;
  const assessed = [...positions]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map((position) => exposureOf(context, position, day, isNow));
  const candidates = assessed.flatMap(({ exposure }) => exposure ?? []);
  const scenarios = scenarioDays(candidates);
  const exposures = scenarios.length < LEAST_SCENARIOS ? [] : candidates;
  const simulated = exposures.length > 0 ? await simulate(context, scenarios, exposures) : undefined;
  const ahead =
    simulated &&
    withHorizon &&
    rules.horizon > 1 &&
    (await horizonProfits(scenarios, exposures, rules, pacer));

  const holdings = assessed.map(({ holding, exposure }): Holding => {
    if (exposure === undefined) return holding;
    if (simulated === undefined)
      return { ...holding, day: undefined, incomplete: undefined, leftOut: 'short-history' };
    return { ...holding, contributions: simulated.contributions.get(holding.symbol) };
  });
  const figures = {
    gross: holdings.reduce((sum, { value }) => sum + Math.abs(value ?? 0), 0),
    net: holdings.reduce((sum, { value }) => sum + (value ?? 0), 0),
    coverage: simulated ? shareOf(holdings, ({ leftOut, incomplete }) => !leftOut && !incomplete) : 0,
    scenarios: simulated ? scenarios.length : 0,
    risk: simulated?.risk ?? [],
    ...(ahead && {
      horizon: { days: rules.horizon, risk: rules.levels.map((level) => riskOfProfits(ahead, level)) },
    }),
  };
  return { figures, holdings, profits: simulated?.profits ?? [], exposures };
}
