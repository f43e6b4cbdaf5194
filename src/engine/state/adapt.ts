import type { Rules } from '../context.js';
import { riskOf, shapeOf } from '../forecast/risk.js';
import { emptyTable, endRow, packScores, rowsOf } from './rolling-table.js';
import { SCORE_RISK_FROM } from './score-columns.js';
import type { ModelState, SymbolState } from './state.js';

function newModelState(name: string, levels: readonly number[]): ModelState {
  return {
    name,
    levels,
    attemptedRow: -1,
    active: null,
    forecast: null,
    scores: emptyTable(SCORE_RISK_FROM + 4 * levels.length),
    exceedances: levels.flatMap(() => [0, 0]),
    pitCounts: [],
  };
}

/** Levels that stay keep their record. New ones begin theirs with the standing forecast. */
function withLevels(model: ModelState, levels: readonly number[]): ModelState {
  const regroup = (values: readonly number[], size: number, missing: number): number[] =>
    levels.flatMap((level) => {
      const index = model.levels.indexOf(level);
      return index < 0
        ? new Array<number>(size).fill(missing)
        : values.slice(size * index, size * (index + 1));
    });
  const scores = emptyTable(
    SCORE_RISK_FROM + 4 * levels.length,
    model.scores.edition + 1,
    model.scores.firstRow,
  );
  const cells = Array.from(rowsOf(model.scores, scores.firstRow, endRow(model.scores)));
  for (let at = 0; at < cells.length; at += model.scores.columns) {
    const values = cells.slice(at, at + model.scores.columns);
    scores.values.push(
      ...values.slice(0, SCORE_RISK_FROM),
      ...regroup(values.slice(SCORE_RISK_FROM), 4, NaN),
    );
  }
  packScores(scores);
  const { active, forecast } = model;
  return {
    ...model,
    levels,
    scores,
    exceedances: regroup(model.exceedances, 2, 0),
    forecast: active &&
      forecast && { ...forecast, risk: riskOf(shapeOf({ ...model, levels }, active, forecast), forecast) },
  };
}

/** Gives a symbol the models and levels that the rules name. A new model is fitted at the next close. */
export function adaptToRules(state: SymbolState, { models, levels }: Rules): void {
  const before = state.models;
  state.models = models.map(({ name }) => {
    const model = before.find((stored) => stored.name === name);
    if (model === undefined) return newModelState(name, levels);
    return model.levels.join() === levels.join() ? model : withLevels(model, levels);
  });
  const isChanged = before.length !== models.length || state.models.some((model, i) => model !== before[i]);
  if (isChanged) state.dailyRevision = ++state.revision;
}
