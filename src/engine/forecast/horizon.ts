// A model's VaR and ES over several days. They are never stored, as they follow from the state and the rules.
import { SIDES } from '../../evaluation/record.js';
import type { ReturnSeries } from '../../models/series.js';
import { horizonSample, type Simulation } from '../../models/simulation/horizon-sample.js';
import { lowerTails, negated, type WeightedSample } from '../../numerics/weighted-sample.js';
import type { Rules } from '../context.js';
import type { HorizonRisk } from '../events.js';
import { lastRow } from '../state/days.js';
import type { RiskFigure } from '../state/risk-array.js';
import type { ActiveFit, Forecast, ModelState, SymbolState } from '../state/state.js';
import { filteredSeries } from './filtered-series.js';
import { lawsOf, modelBehind } from './risk.js';

/** Each close, and each change of levels, makes a new forecast, so an entry cannot outlive what it was made from. */
const known = new WeakMap<Forecast, { readonly rules: Rules; readonly figures: HorizonRisk }>();

export function simulatedReturns(
  simulation: Simulation,
  model: ModelState,
  active: ActiveFit,
  series: ReturnSeries,
): WeightedSample {
  const { law } = lawsOf(model, active);
  return horizonSample(modelBehind(model.name, active), active.fit, series, law, simulation);
}

export function sampleRisk(returns: WeightedSample, levels: readonly number[]): RiskFigure[] {
  const probabilities = levels.map((level) => 1 - level);
  const gains = {
    long: lowerTails(returns, probabilities),
    short: lowerTails(negated(returns), probabilities),
  };
  return levels.flatMap((level, i) =>
    SIDES.map((side) => ({ level, side, var: -gains[side][i].quantile, es: -gains[side][i].mean })),
  );
}

/** The figures that go with a model's standing forecast, given the days that it was made from. */
export function horizonAfter(
  rules: Rules,
  model: ModelState,
  seriesFor: (active: ActiveFit) => ReturnSeries,
): HorizonRisk | undefined {
  const { active, forecast, levels } = model;
  if (rules.horizon === 1 || active === null || forecast === null) return undefined;
  let entry = known.get(forecast);
  if (entry?.rules !== rules) {
    const risk = sampleRisk(simulatedReturns(rules, model, active, seriesFor(active)), levels);
    known.set(forecast, (entry = { rules, figures: { days: rules.horizon, risk } }));
  }
  return entry.figures;
}

/**
 * The `horizon` of a model's last forecast event, or undefined if no forecast stands or the horizon is one day.
 * Given the engine's own rules it costs nothing after a close, and one simulation after a restore.
 */
export function standingHorizon(
  rules: Rules,
  state: SymbolState,
  model: ModelState,
): HorizonRisk | undefined {
  return horizonAfter(rules, model, (active) => filteredSeries(rules, state, lastRow(state))(active));
}
