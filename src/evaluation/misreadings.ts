// Figures made elsewhere come in many conventions. Tested under the wrong one, they would give a plausible verdict.
import type { Day } from '../market/time.js';
import { mean, sortedQuantile } from '../numerics/moments.js';
import { normalQuantile } from '../numerics/special.js';
import type { Figures } from './record.js';

export interface Misreading {
  /** The index of the day that shows it. */
  readonly day: number;
  readonly cause: string;
}

const UNITS = 'give returns, VaR and ES as fractions, so 0.02 for 2%';
/** A mistaken unit is a factor of 100, and hardly any model is wrong by this much. */
const UNIT_FACTOR = 30;
const UNIT_JUMP = 50;
const DOUBTFUL_FACTOR = 5;
const MOST_TYPICAL_VAR = 0.5;
/** Beyond this a figure is no log return, and its square may overflow. */
const MOST_MAGNITUDE = 100;
const LEAST_VAR = 1e-12;
const LEAST_DAYS_FOR_SCALE = 10;
const MOST_GAP_DAYS = 10;

function faultOnDay({ returns, var: vars, es }: Figures, day: number): string | undefined {
  const figure = vars[day];
  const shortfall = es?.[day] ?? figure;
  if (figure < 0)
    return `var ${figure} is negative; give VaR and ES as positive numbers for losses, on either side`;
  if (figure < LEAST_VAR) return `var is ${figure}; leave out the days that have no forecast`;
  if (shortfall < 0) return `es ${shortfall} is negative; give VaR and ES as positive numbers for losses`;
  if (shortfall < figure)
    return `es ${shortfall} is below var ${figure}, though ES is the mean loss beyond VaR`;
  if (shortfall > UNIT_FACTOR * figure)
    return `es ${shortfall} is over ${UNIT_FACTOR} times var ${figure}; ${UNITS}`;
  if (Math.max(Math.abs(returns[day]), figure) > MOST_MAGNITUDE)
    return `return ${returns[day]} and var ${figure} look like money or basis points; ${UNITS}`;
  if (day > 0 && Math.max(figure / vars[day - 1], vars[day - 1] / figure) > UNIT_JUMP)
    return `var goes from ${vars[day - 1]} to ${figure}, which looks like a change of unit; ${UNITS}`;
  return undefined;
}

function median(values: ArrayLike<number>): number {
  return sortedQuantile(Float64Array.from(values).sort(), 0.5);
}

/** The typical VaR over the one that normal returns of this size would have. 1 if that cannot be told. */
function scaleOfVar({ returns, var: vars }: Figures, level: number): number {
  const deviation = mean(Array.from(returns, Math.abs)) * Math.sqrt(Math.PI / 2);
  if (returns.length < LEAST_DAYS_FOR_SCALE || deviation === 0) return 1;
  return median(vars) / (deviation * normalQuantile(level));
}

function scaleText(scale: number): string {
  const factor = Math.round(Math.max(scale, 1 / scale));
  return `var is about ${factor} times too ${scale > 1 ? 'large' : 'small'} for returns of this size`;
}

function hugeReturnDays({ returns }: Figures): number[] {
  return Array.from(returns).flatMap((logReturn, day) => (Math.abs(logReturn) > 1 ? [day] : []));
}

/** Why these finite figures, one or more days of them, cannot be what they claim. */
export function misreadingOf(figures: Figures, level: number): Misreading | undefined {
  const days = figures.returns.length;
  for (let day = 0; day < days; day++) {
    const cause = faultOnDay(figures, day);
    if (cause !== undefined) return { day, cause };
  }
  if (median(figures.var) > MOST_TYPICAL_VAR) {
    const day = Array.from(figures.var).findIndex((figure) => figure > MOST_TYPICAL_VAR);
    return { day, cause: `var ${figures.var[day]}, like most here, looks like a percentage; ${UNITS}` };
  }
  const huge = hugeReturnDays(figures);
  if (huge.length > Math.max(2, days / 100)) {
    const [day] = huge;
    const cause = `return ${figures.returns[day]} is the first of ${huge.length} beyond ±1, which look like percentages; ${UNITS}`;
    return { day, cause };
  }
  const scale = scaleOfVar(figures, level);
  return Math.max(scale, 1 / scale) > UNIT_FACTOR
    ? { day: 0, cause: `${scaleText(scale)}; ${UNITS}` }
    : undefined;
}

export function gapsIn(days: readonly Day[]): Misreading[] {
  const day = days.findIndex((date, i) => i > 0 && date - days[i - 1] > MOST_GAP_DAYS);
  if (day < 0) return [];
  const gap = days[day] - days[day - 1];
  return [{ day, cause: `${gap} days pass before this row, and the tests take rows as consecutive` }];
}

/** What may be a misreading, but may also be true. */
export function doubtsAbout(figures: Figures, level: number): Misreading[] {
  const doubts = hugeReturnDays(figures)
    .slice(0, 1)
    .map((day) => ({ day, cause: `return ${figures.returns[day]} is beyond ±1; is it a percentage?` }));
  const scale = scaleOfVar(figures, level);
  if (Math.max(scale, 1 / scale) > DOUBTFUL_FACTOR)
    doubts.push({ day: 0, cause: `${scaleText(scale)}; is it for one day, and in the same unit?` });
  const returns = Array.from(figures.returns);
  const isOneSigned = returns.every((value) => value >= 0) || returns.every((value) => value <= 0);
  if (isOneSigned && returns.length >= 2 * LEAST_DAYS_FOR_SCALE)
    doubts.push({ day: 0, cause: "the returns never change sign; are they the asset's own log returns?" });
  return doubts;
}
