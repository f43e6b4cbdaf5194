import type { Filter, FilterGiven } from './parts.js';
import { scaledPath } from './scaled-path.js';

const MEMBERS = [
  { name: 'har-range:t(7)', weight: 0.7 },
  { name: 'range:t(7)', weight: 0.3 },
];

/** The members forecast the typical day. The day after a surprise has heavier tails than its typical size shows. */
const SURPRISE_FROM = 2;
const AFTERSHOCK = 0.3;

function pathOf({ series: { returns }, memberPaths }: FilterGiven): Float64Array {
  const path = new Float64Array(returns.length + 1);
  for (let t = 0, surprise = 0; t < path.length; t++) {
    let average = 0;
    for (let i = 0; i < MEMBERS.length; i++) average += MEMBERS[i].weight * memberPaths[i][t];
    path[t] = average * (1 + AFTERSHOCK * surprise);
    if (t < returns.length)
      surprise = Math.max(0, Math.min(1, Math.abs(returns[t]) / average - SURPRISE_FROM));
  }
  return path;
}

/** A weighted mean of other models' volatilities. */
export const ensembleFilter: Filter = { ...scaledPath(pathOf), members: MEMBERS.map(({ name }) => name) };
