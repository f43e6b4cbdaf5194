const GOLDEN_FRACTION = (Math.sqrt(5) - 1) / 2;
/** Enough to shrink the interval to 1e-12 of its width. */
const STEPS = 58;

/** The least value of a function that has one minimum between these bounds. */
export function leastValueBetween(f: (x: number) => number, lower: number, upper: number): number {
  for (let step = 0; step < STEPS; step++) {
    const reach = GOLDEN_FRACTION * (upper - lower);
    if (f(upper - reach) < f(lower + reach)) upper = lower + reach;
    else lower = upper - reach;
  }
  return f((lower + upper) / 2);
}
