// Scoring forecasts of several days, in a backtest. Periods do not overlap, as the tests need independent outcomes.
import { lossOn } from '../../evaluation/record.js';
import { formatDay } from '../../market/time.js';
import type { Simulation } from '../../models/simulation/horizon-sample.js';
import { weightBelow } from '../../numerics/weighted-sample.js';
import type { Rules } from '../context.js';
import { closedDay, lastRow, seriesOf } from '../state/days.js';
import type { OutcomeEvent } from '../events.js';
import { filteredSeries } from './filtered-series.js';
import { sampleRisk, simulatedReturns } from './horizon.js';
import { FALLBACK_MODEL } from './risk.js';

/** Of the `horizon` trading days after `asOf`, the last of which is `date`. */
export interface HorizonOutcome extends Pick<
  OutcomeEvent,
  'symbol' | 'model' | 'asOf' | 'date' | 'return' | 'pit' | 'risk' | 'fallback'
> {
  readonly horizon: number;
}

/**
 * Adds an outcome for each whole period after the first window. It is for an engine that was given all its days in
 * one history, so that a period's return is at hand when it begins, and the simulated paths need not be kept.
 */
export function periodScorer(
  schedule: Pick<Rules, 'window' | 'refitEvery'>,
  simulation: Simulation,
  outcomes: HorizonOutcome[],
): Rules['watchForecast'] {
  const { horizon } = simulation;
  return (state, model, row) => {
    const { active } = model;
    const endRow = row + horizon;
    if (active === null || (row - schedule.window) % horizon !== 0 || endRow > lastRow(state)) return;
    const sample = simulatedReturns(simulation, model, active, filteredSeries(schedule, state, row)(active));
    const logReturn = seriesOf(state.days, row + 1, endRow + 1).returns.reduce((sum, each) => sum + each);
    outcomes.push({
      symbol: state.symbol,
      model: model.name,
      horizon,
      asOf: formatDay(closedDay(state, row).day),
      date: formatDay(closedDay(state, endRow).day),
      return: logReturn,
      pit: weightBelow(sample, logReturn),
      ...(active.fallback && { fallback: FALLBACK_MODEL }),
      risk: sampleRisk(sample, model.levels).map((figure) => ({
        ...figure,
        exceeded: lossOn(figure.side, logReturn) > figure.var,
      })),
    });
  };
}
