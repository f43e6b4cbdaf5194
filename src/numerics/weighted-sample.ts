export interface WeightedSample {
  readonly values: Float64Array;
  /** They sum to 1. */
  readonly weights: Float64Array;
}

export function negated({ values, weights }: WeightedSample): WeightedSample {
  const opposites = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) opposites[i] = -values[i];
  return { values: opposites, weights };
}

/** The weight of the values below this one, and half that of those equal to it. */
export function weightBelow({ values, weights }: WeightedSample, value: number): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++)
    if (values[i] <= value) sum += values[i] < value ? weights[i] : weights[i] / 2;
  return Math.min(1, sum);
}

/** The least value with this much weight at or below it, by Hoare's selection, which is far quicker than a sort. */
function quantileOf({ values, weights }: WeightedSample, probability: number): number {
  const candidates = new Int32Array(values.length);
  for (let i = 0; i < candidates.length; i++) candidates[i] = i;
  for (let count = candidates.length, wanted = probability; ;) {
    const pivot = values[candidates[count >> 1]];
    let below = 0;
    let equal = 0;
    for (let i = 0; i < count; i++) {
      const at = candidates[i];
      below += weights[at] * Number(values[at] < pivot);
      equal += weights[at] * Number(values[at] === pivot);
    }
    if (below < wanted && wanted <= below + equal) return pivot;
    const direction = wanted <= below ? -1 : 1;
    if (direction > 0) wanted -= below + equal;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      candidates[kept] = candidates[i];
      kept += Number(direction * (values[candidates[i]] - pivot) > 0);
    }
    if (kept === 0) return pivot;
    count = kept;
  }
}

function atOrBelow({ values, weights }: WeightedSample, limit: number): WeightedSample {
  const kept = { values: new Float64Array(values.length), weights: new Float64Array(values.length) };
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    if (values[i] > limit) continue;
    kept.values[count] = values[i];
    kept.weights[count++] = weights[i];
  }
  return { values: kept.values.subarray(0, count), weights: kept.weights.subarray(0, count) };
}

/** For each probability, where the lowest values that together have it end, and their mean. */
export function lowerTails(
  sample: WeightedSample,
  probabilities: readonly number[],
): { quantile: number; mean: number }[] {
  const widest = atOrBelow(sample, quantileOf(sample, Math.max(...probabilities)));
  const { values, weights } = widest;
  return probabilities.map((probability) => {
    const quantile = quantileOf(widest, probability);
    let shortfall = 0;
    for (let i = 0; i < values.length; i++)
      if (values[i] < quantile) shortfall += weights[i] * (quantile - values[i]);
    return { quantile, mean: quantile - shortfall / probability };
  });
}
