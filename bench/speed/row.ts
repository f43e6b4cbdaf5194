/** One line of `npm run bench`: the same work done by tailwatch and by a peer. */
export interface Row {
  readonly work: string;
  readonly ours: number;
  readonly peer: number;
  readonly unit: string;
  /** Higher is better, as are the two targets for it. */
  readonly ratio: number;
  readonly must: number;
  readonly aim: number;
  readonly note?: string;
}
