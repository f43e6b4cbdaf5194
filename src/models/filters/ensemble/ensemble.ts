import type { Filter, FilterGiven } from '../../parts.js';
import { scaledPath } from '../scaled-path.js';

const MEMBERS = [
  { name: 'har-range:t(7)', weight: 0.7 },
  { name: 'range:t(7)', weight: 0.3 },
];

/** The members forecast the typical day. The day after a surprise has heavier tails than its typical size shows. */
const SURPRISE_FROM = 2;
export const AFTERSHOCK = 0.3;

export function surpriseOf(logReturn: number, average: number): number {
  return Math.max(0, Math.min(1, Math.abs(logReturn) / average - SURPRISE_FROM));
}

function averageOn(t: number, memberPaths: readonly Float64Array[]): number {
  let average = 0;
  for (let i = 0; i < MEMBERS.length; i++) average += MEMBERS[i].weight * memberPaths[i][t];
  return average;
}

function pathOf({ series: { returns }, memberPaths }: FilterGiven): Float64Array {
  const path = new Float64Array(returns.length + 1);
  for (let t = 0, surprise = 0; t < path.length; t++) {
    const average = averageOn(t, memberPaths);
    path[t] = average * (1 + AFTERSHOCK * surprise);
    if (t < returns.length) surprise = surpriseOf(returns[t], average);
  }
  return path;
}

/** A weighted mean of other models' volatilities. */
export const ensembleFilter: Filter = {
  ...scaledPath(pathOf),
  members: MEMBERS.map(({ name }) => name),
  launch: ([scale], _pass, { series: { returns }, memberPaths, memberLaunches }) => ({
    kind: 'ensemble',
    scale,
    members: MEMBERS.map(({ weight }, i) => ({ weight, filter: memberLaunches[i] })),
    surprise: surpriseOf(returns[returns.length - 1], averageOn(returns.length - 1, memberPaths)),
  }),
};
