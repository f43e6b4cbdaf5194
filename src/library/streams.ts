import { lastValueFrom, type OperatorFunction } from 'rxjs';
import { backtests } from '../../pipelines/backtest.js';
import { engineOperator } from '../../pipelines/operator.js';
import type { EngineEvent, OutcomeEvent } from '../engine/events.js';
import type { HorizonOutcome } from '../engine/forecast/horizon-outcomes.js';
import type { Report } from '../evaluation/report.js';
import { FitPool } from '../workers/fit-pool.js';
import type { EngineSettings } from '../settings/definitions.js';
import { settingsFromOptions } from '../settings/load.js';
import { checkedHistory } from './checks.js';
import { doubtedIn, type Doubted } from './doubts.js';
import type { DailyBar, Input } from './inputs.js';

/** Named as in docs/settings.md. */
export type EngineOptions = Partial<EngineSettings>;

/**
 * Turns inputs, one at a time or in arrays, into the events that `tailwatch run` would print. Bad input becomes a
 * `rejected` event. When the source completes, each symbol's last day is closed unless `keepOpen` is set.
 */
export function riskEvents(
  options: EngineOptions & { readonly keepOpen?: boolean } = {},
): OperatorFunction<Input | readonly Input[], EngineEvent> {
  const { keepOpen = false, ...engineOptions } = options;
  return engineOperator(settingsFromOptions(engineOptions), keepOpen);
}

/** What `tailwatch backtest` does, for one symbol's bars. Rejects with an `InputError` if any bar cannot be used. */
export async function backtest(
  series: { readonly symbol: string; readonly bars: readonly DailyBar[] },
  options: EngineOptions = {},
): Promise<
  Report & Doubted & { outcomes: readonly OutcomeEvent[]; horizonOutcomes?: readonly HorizonOutcome[] }
> {
  const settings = settingsFromOptions(options);
  const history = checkedHistory(series.symbol, series.bars);
  const pool = new FitPool(settings);
  const { results, distributions, comparisons, outcomes, horizonOutcomes } = await lastValueFrom(
    backtests([history], settings, pool),
  ).finally(() => pool.close());
  return {
    results,
    distributions,
    comparisons,
    outcomes,
    ...(horizonOutcomes && { horizonOutcomes }),
    ...doubtedIn(history.bars),
  };
}
