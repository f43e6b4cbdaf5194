export interface Candidate {
  readonly model: ArrayLike<number>;
  readonly heldBackLoss: number;
}

export interface Stopping {
  readonly mostRounds: number;
  /** Training stops after this many rounds without a clear gain. */
  readonly patience: number;
}

/** As a share of the loss. */
const CLEAR_GAIN = 5e-4;
/** Far finer than training settles them, and it halves what is stored. */
const KEPT_DIGITS = 7;

/** The training loop of every learner: it takes a candidate a round, and keeps the best on the held-back examples. */
export function stopEarly(
  rounds: Iterator<Candidate, never>,
  { mostRounds, patience }: Stopping,
): Candidate & { model: number[] } {
  let best = rounds.next().value;
  for (let round = 1, idleRounds = 0; round < mostRounds && idleRounds < patience; round++) {
    const candidate = rounds.next().value;
    const gain = best.heldBackLoss - candidate.heldBackLoss;
    idleRounds = gain > CLEAR_GAIN * Math.abs(best.heldBackLoss) ? 0 : idleRounds + 1;
    if (gain > 0) best = candidate;
  }
  return { ...best, model: Array.from(best.model, (value) => Number(value.toPrecision(KEPT_DIGITS))) };
}
