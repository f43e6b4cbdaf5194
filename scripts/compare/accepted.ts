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
  /** The metric's whole name. With labels, it is one new series of a released metric. */
  readonly name: string;
}

export type AcceptedDifference = (FieldDifference | AddedEvent | AddedSeries) & { readonly reason: string };

function addedSeries(reason: string, ...names: string[]): AcceptedDifference[] {
  return names.map((name) => ({ kind: 'added-series', name: `tailwatch_${name}`, reason }));
}

export const ACCEPTED_DIFFERENCES: readonly AcceptedDifference[] = [
  { kind: 'added-event', type: 'restated', reason: 'Closed days can be restated.' },
  { kind: 'added-event', type: 'withdrawn', reason: 'A breach that is disproved is taken back.' },
  ...addedSeries('Restatements are shown.', 'restatements_total', 'withdrawn_breaches_total', 'provisional'),
  ...addedSeries('Incomplete days are marked.', 'incomplete_day', 'book_incomplete_value'),
  ...addedSeries('Absurd prices are counted.', 'doubted_bars_total', 'rejected_total{reason="absurd-price"}'),
  ...addedSeries('Sale conditions are honoured.', 'ticks_total{status="ineligible"}'),
  ...addedSeries('A stub quote has no mid.', 'rejected_total{reason="invalid-quote"}'),
  ...addedSeries('Flat bars of shut days are left out.', 'filler_bars_total'),
  ...addedSeries('Calendars can run out.', 'calendar_end_timestamp_seconds'),
];
