/** Built outward from the mode, so nothing overflows. */
function massesOf(trials: number, probability: number): Float64Array {
  const masses = new Float64Array(trials + 1);
  const odds = probability / (1 - probability);
  const mode = Math.min(trials, Math.floor((trials + 1) * probability));
  let total = (masses[mode] = 1);
  for (let k = mode; k < trials && masses[k] > 0; k++)
    total += masses[k + 1] = (masses[k] * odds * (trials - k)) / (k + 1);
  for (let k = mode; k > 0 && masses[k] > 0; k--)
    total += masses[k - 1] = (masses[k] * k) / (odds * (trials - k + 1));
  for (let k = 0; k <= trials; k++) masses[k] /= total;
  return masses;
}

/** The live tests ask for the same few laws again and again. */
const latest: { trials: number; probability: number; masses: Float64Array }[] = [];
const MOST_KEPT = 8;

/** The chance of each count from 0 to `trials`. */
export function binomialMasses(trials: number, probability: number): ArrayLike<number> {
  const known = latest.find((law) => law.trials === trials && law.probability === probability);
  if (known !== undefined) return known.masses;
  const masses = massesOf(trials, probability);
  if (latest.push({ trials, probability, masses }) > MOST_KEPT) latest.shift();
  return masses;
}

/** The chance of a count from `least` to `most`, both included. */
export function massBetween(masses: ArrayLike<number>, least: number, most = masses.length - 1): number {
  let sum = 0;
  for (let k = least; k <= most; k++) sum += masses[k];
  return Math.min(1, sum);
}
