// The series of a live record, which a symbol has at each limit and a book at each level.
import { ZONES } from '../../evaluation/tests/basel.js';
import type { LiveRecord } from '../figures/live-record.js';
import type { Figure } from './exposition.js';

type RecordSeries = readonly [help: string, read: (record: LiveRecord) => Figure];

export const RECORD_SERIES = {
  total: ['Closes with a loss beyond VaR, not counting history.', (record) => record.exceedancesTotal],
  days: ['Scored days that the tests cover, at most 250.', ({ days }) => days],
  exceedances: ['Exceedances on those days.', ({ exceedances }) => exceedances],
  zone: [
    'Basel zone of that count: 0 green, 1 amber, 2 red.',
    ({ tests }) => tests && ZONES.indexOf(tests.basel.zone),
  ],
  binomial: ['Exact two-sided p-value of that count.', ({ tests }) => tests?.binomial.pValue],
} satisfies Record<string, RecordSeries>;

/** Each of Christoffersen's families has a series for each of these, under the label `test`. */
export const CHRISTOFFERSEN_TESTS = ['uc', 'ind', 'cc'] as const;

export const CHRISTOFFERSEN_FAMILIES = [
  ['christoffersen_statistic', 'Likelihood ratio over the tested days.', 'statistic'],
  ['christoffersen_p_value', 'Asymptotic p-value of that ratio.', 'pValue'],
] as const;
