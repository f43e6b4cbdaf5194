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

export const ACCEPTED_DIFFERENCES: readonly AcceptedDifference[] = [
  { kind: 'added-event', type: 'restated', reason: 'Closed days can be restated.' },
  {
    kind: 'added-event',
    type: 'withdrawn',
    reason: 'A breach that a restatement or a split disproves is taken back.',
  },
  ...['restatements_total', 'withdrawn_breaches_total'].map((name) => ({
    kind: 'added-series' as const,
    name: `tailwatch_${name}`,
    reason: 'Restatements are counted.',
  })),
  {
    kind: 'added-series',
    name: 'tailwatch_doubted_bars_total',
    reason: 'a new counter of days with an absurd price',
  },
  {
    kind: 'added-series',
    name: 'tailwatch_rejected_total{reason="absurd-price"}',
    reason: 'a new reason for rejection, absurd-price',
  },
  {
    kind: 'added-series',
    name: 'tailwatch_ticks_total{status="ineligible"}',
    reason: 'sale conditions are honoured',
  },
  {
    kind: 'added-series',
    name: 'tailwatch_rejected_total{reason="invalid-quote"}',
    reason: 'a stub quote has no mid',
  },
  {
    kind: 'added-series',
    name: 'tailwatch_filler_bars_total',
    reason: 'flat bars of shut days are left out',
  },
];
