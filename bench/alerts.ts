// `npm run bench:alerts`: how often a correct 99% model raises each alert, with the cuts that the shipped rules have.
import { readFileSync } from 'node:fs';
import { skewTLaw } from '../src/distributions/skew-t.js';
import { CLUSTER_DAYS, recentCluster } from '../src/evaluation/cluster.js';
import { limitRecord, type VarRecord } from '../src/evaluation/record.js';
import { basel } from '../src/evaluation/tests/basel.js';
import { binomial } from '../src/evaluation/tests/binomial.js';
import { seededRandom } from '../src/numerics/random.js';

const LEVEL = 0.99;
const YEAR_DAYS = 250;
const YEARS = 20_000_000;
const BREACH_DAYS = 2_000_000;
const DEGREES = 5;
const UNIVERSES = [1, 50, 5000];
const random = seededRandom(1);

const rules = readFileSync(new URL('../../config/prometheus/rules.yml', import.meta.url), 'utf8');
const PAGE_CUT = Number(/expr: (\S+) \/ count by/.exec(rules)?.[1]);
const CLUSTER_CUT = Number(/cluster_p_value:live < (\d\S*)/.exec(rules)?.[1]);

/** The least count on these days for which the condition holds. */
function leastCount(days: number, holds: (record: VarRecord) => boolean): number {
  for (let hits = 1; ; hits++) {
    const returns = Array.from({ length: days }, (_, day) => (day < hits ? -2 : 0));
    if (holds(limitRecord({ returns, var: returns.map(() => 1) }, LEVEL, 'long'))) return hits;
  }
}

/** A t(5) day is a Brownian one with a random variance, and given its close the law of its low is known. */
function breachRates(): Record<string, number> {
  const law = skewTLaw(DEGREES, 0);
  const [valueAtRisk, shortfall] = [law.quantile(1 - LEVEL), law.lowerTailMean(1 - LEVEL)];
  const counts = { intraday: 0, close: 0, 'beyond ES': 0 };
  for (let day = 0; day < BREACH_DAYS; day++) {
    let chiSquare = 0;
    for (let i = 0; i < DEGREES; i++) chiSquare += random.normal() ** 2;
    const variance = (DEGREES - 2) / chiSquare;
    const close = Math.sqrt(variance) * random.normal();
    const low = (close - Math.sqrt(close ** 2 - 2 * variance * Math.log(random.uniform()))) / 2;
    counts.intraday += Number(low < valueAtRisk);
    counts.close += Number(close < valueAtRisk);
    counts['beyond ES'] += Number(low < shortfall);
  }
  return Object.fromEntries(
    Object.entries(counts).map(([name, count]) => [name, (count / BREACH_DAYS) * YEAR_DAYS]),
  );
}

/** How often a year the count on the last days rises to each value. Under any correct model the hits are independent. */
function risesPerYear(days: number): number[] {
  const rises = new Array<number>(days + 1).fill(0);
  const recent: number[] = [];
  for (let day = 0; day < YEARS * YEAR_DAYS;) {
    day += Math.ceil(Math.log(random.uniform()) / Math.log(LEVEL));
    while (recent[0] < day - days) recent.shift();
    // A hit that only replaces one that leaves on the same day is no rise.
    if (recent[0] === day - days) recent.shift();
    else rises[recent.length + 1]++;
    recent.push(day);
  }
  return rises.map((count) => count / YEARS);
}

console.log('Breaches a year, for one symbol and side:', breachRates());
const alerts = [
  {
    name: 'red zone',
    days: YEAR_DAYS,
    warns: (record: VarRecord) => basel(record).zone === 'red',
    test: binomial,
  },
  {
    name: 'cluster',
    days: CLUSTER_DAYS,
    warns: (record: VarRecord) => recentCluster(record).pValue < CLUSTER_CUT,
    test: recentCluster,
  },
];
for (const { name, days, warns, test } of alerts) {
  const rises = risesPerYear(days);
  console.table(
    UNIVERSES.map((symbols) => {
      const limits = 2 * symbols;
      const warnsFrom = leastCount(days, warns);
      const pagesFrom = leastCount(
        days,
        (record) => warns(record) && test(record).pValue < PAGE_CUT / limits,
      );
      return {
        alert: name,
        symbols,
        warnsFrom,
        warningsPerYear: (limits * rises[warnsFrom]).toPrecision(2),
        pagesFrom,
        pagesPerYear: (limits * rises[pagesFrom]).toPrecision(2),
        pagesSeen: Math.round(YEARS * rises[pagesFrom]),
      };
    }),
  );
}
