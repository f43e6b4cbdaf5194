/** Cases to learn from, in time order. Row t of the inputs begins at t × width. */
export interface Examples {
  readonly inputs: Float64Array;
  readonly width: number;
  readonly targets: Float64Array;
}

const HELD_BACK_SHARE = 0.2;

/** The examples after this many are held back, to say when training should stop. */
export function trainingCount({ targets }: Examples): number {
  return Math.round((1 - HELD_BACK_SHARE) * targets.length);
}
