// The ways in which this checkout's output may differ from the release's. Anything else fails the comparison.

interface FieldDifference {
  /** An added field is left out of this checkout's output, and a corrected one out of both. */
  readonly kind: 'added-field' | 'corrected-field';
  /** An event's type, or `backtest` for the output of `backtest --json`. */
  readonly of: string;
  /** Names joined by dots, which pass through lists: `risk.var` is the `var` of each member of `risk`. */
  readonly path: string;
}

interface AddedEvent {
  readonly kind: 'added-event';
  readonly type: string;
}

interface AddedSeries {
  readonly kind: 'added-series';
  /** The metric's whole name. */
  readonly name: string;
}

export type AcceptedDifference = (FieldDifference | AddedEvent | AddedSeries) & { readonly reason: string };

export const ACCEPTED_DIFFERENCES: readonly AcceptedDifference[] = [];
