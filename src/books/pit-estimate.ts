// The PIT of a corrected profit, when the scenarios of its day are no longer kept.
import { sortedQuantile } from '../numerics/moments.js';
import { normalCdf, normalQuantile } from '../numerics/special.js';
import type { ScoredBookDay } from './state.js';

/** Part of the state format. A day's VaRs give further points in the tail of losses. */
const KEPT_PROBABILITIES = [0.004, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97, 0.996];
/** As far out as the PIT of 1000 scenarios goes. */
const LEAST_PIT = 0.0005;

interface Point {
  readonly profit: number;
  readonly score: number;
}

export function keptQuantiles(ascending: readonly number[]): number[] {
  const { length } = ascending;
  return KEPT_PROBABILITIES.map((probability) => {
    const place = (probability * (length + 1) - 1) / (length - 1);
    return Number(sortedQuantile(ascending, Math.max(0, Math.min(1, place))).toPrecision(5));
  });
}

/** Ascending. A day of format 1 has only its VaRs, and is taken to be symmetric about zero. */
function knownPoints({ risk, quantiles }: ScoredBookDay): Point[] {
  const points = risk.map(({ level, var: loss }) => ({ profit: -loss, score: normalQuantile(1 - level) }));
  const others = quantiles?.map((profit, i) => ({
    profit,
    score: normalQuantile(KEPT_PROBABILITIES[i]),
  })) ?? [
    { profit: 0, score: 0 },
    ...points.map(({ profit, score }) => ({ profit: -profit, score: -score })),
  ];
  // The VaRs have the say, so that the PIT agrees with the exceedances.
  for (const other of others)
    if (points.every(({ profit, score }) => (other.profit - profit) * (other.score - score) > 0))
      points.push(other);
  return points.sort((a, b) => a.profit - b.profit);
}

/** Its normal score is linear in the profit between two known quantiles, and beyond the outermost two. */
export function estimatedPit(day: ScoredBookDay, profit: number): number {
  const points = knownPoints(day);
  const above = points.findIndex((point) => point.profit >= profit);
  const upper = above < 0 ? points.length - 1 : Math.max(1, above);
  const [from, to] = [points.at(upper - 1), points.at(upper)];
  if (!from || !to || from.profit === to.profit) return day.pit;
  const score = from.score + ((to.score - from.score) * (profit - from.profit)) / (to.profit - from.profit);
  return Math.max(LEAST_PIT, Math.min(1 - LEAST_PIT, normalCdf(score)));
}
