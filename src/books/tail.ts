// VaR, ES and the PIT of equally likely profits. The ith of n stands at i / (n + 1), as in the `empirical` tail.
import { dueExceedances } from '../evaluation/record.js';
import { sortedQuantile } from '../numerics/moments.js';
import type { BookRisk } from './state.js';

/**
 * The mean loss over the worst share of scenarios, the last of them in part, which makes it subadditive (Acerbi and
 * Tasche, "On the Coherence of Expected Shortfall", 2002). `profitAt` takes a scenario's rank, 0 for the worst.
 */
export function tailLoss(count: number, level: number, profitAt: (rank: number) => number): number {
  const size = dueExceedances(count, level);
  let loss = 0;
  for (let rank = 0; rank < size; rank++) loss -= Math.min(1, size - rank) * profitAt(rank);
  return loss / size;
}

/** The lowest profits, ascending. Most are passed over with one comparison, where a sort would take ten. */
export function worstOf(profits: Float64Array, count: number): Float64Array {
  const worst = new Float64Array(count).fill(Infinity);
  for (let i = 0; i < profits.length; i++) {
    const profit = profits[i];
    if (profit >= worst[count - 1]) continue;
    let rank = Math.min(i, count - 1);
    for (; rank > 0 && worst[rank - 1] > profit; rank--) worst[rank] = worst[rank - 1];
    worst[rank] = profit;
  }
  return worst;
}

export function riskOfProfits(ascending: ArrayLike<number>, level: number): BookRisk {
  const { length } = ascending;
  const position = (1 - level) * (length + 1) - 1;
  return {
    level,
    var: 0 - sortedQuantile(ascending, Math.max(0, position) / (length - 1)),
    es: tailLoss(length, level, (rank) => ascending[rank]),
    ...(position < 0 && { tooFewScenarios: true }),
  };
}

/** A profit beyond every scenario stands half a step outside them, and one that ties with some in their middle. */
export function pitOfProfit(ascending: ArrayLike<number>, profit: number): number {
  const { length } = ascending;
  let [below, equal] = [0, 0];
  while (below < length && ascending[below] < profit) below++;
  while (below + equal < length && ascending[below + equal] === profit) equal++;
  if (equal > 0 || below === 0 || below === length) return (below + (equal + 1) / 2) / (length + 1);
  return (below + (profit - ascending[below - 1]) / (ascending[below] - ascending[below - 1])) / (length + 1);
}
