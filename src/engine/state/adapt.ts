import type { Rules } from '../context.js';
import { riskOf } from '../forecast/risk.js';
import { DAY_COLUMNS } from './day-columns.js';
import { riskFigures } from './risk-array.js';
import { emptyTable, packScores, withColumns } from './rolling-table.js';
import { riskColumn, SCORE, scoreColumnCount } from './score-columns.js';
import type { ModelState, SymbolState } from './state.js';

function newModelState(name: string, levels: readonly number[]): ModelState {
  return {
    name,
    levels,
    attemptedRow: -1,
    active: null,
    forecast: null,
    scores: emptyTable(scoreColumnCount(levels)),
    exceedances: riskFigures(levels, []).map(() => 0),
    pitCounts: [],
  };
}

/** Levels that stay keep their record. New ones begin theirs with the standing forecast. */
function withLevels(model: ModelState, levels: readonly number[]): ModelState {
  const known = riskFigures(model.levels, []);
  const sources = riskFigures(levels, []).map((limit) =>
    known.findIndex(({ level, side }) => level === limit.level && side === limit.side),
  );
  const riskColumns = sources.flatMap((limit) =>
    (['var', 'es'] as const).map((figure) => (limit < 0 ? undefined : riskColumn(limit, figure))),
  );
  const scores = withColumns(model.scores, [...Object.values(SCORE), ...riskColumns]);
  packScores(scores);
  const { active, forecast } = model;
  return {
    ...model,
    levels,
    scores,
    exceedances: sources.map((limit) => model.exceedances[limit] ?? 0),
    forecast: active && forecast && { ...forecast, risk: riskOf({ ...model, levels }, active, forecast) },
  };
}

/** Gives a symbol the columns of this release, and the models and levels of the rules. A new model is fitted at the next close. */
export function adaptToRules(state: SymbolState, { models, levels }: Rules): void {
  const { days, models: before } = state;
  if (days.columns < DAY_COLUMNS.length)
    state.days = withColumns(
      days,
      DAY_COLUMNS.map((_, index) => (index < days.columns ? index : undefined)),
    );
  state.models = models.map(({ name }) => {
    const model = before.find((stored) => stored.name === name);
    if (model === undefined) return newModelState(name, levels);
    return model.levels.join() === levels.join() ? model : withLevels(model, levels);
  });
  const isChanged = before.length !== models.length || state.models.some((model, i) => model !== before[i]);
  if (isChanged || state.days !== days) state.dailyRevision = ++state.revision;
}
