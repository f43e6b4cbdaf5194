import { christoffersen, type ChristoffersenTests } from '../../evaluation/christoffersen.js';
import { recentCluster } from '../../evaluation/cluster.js';
import { exceededFlags, hasPit, type LimitRecord } from '../../evaluation/record.js';
import type { TestResult } from '../../evaluation/result.js';
import { basel, type BaselResult } from '../../evaluation/tests/basel.js';
import { binomial } from '../../evaluation/tests/binomial.js';
import { duEscanciano } from '../../evaluation/tests/du-escanciano.js';

/** These run after every close of every symbol, so none of them simulates. */
interface LiveTests extends ChristoffersenTests {
  readonly binomial: TestResult;
  readonly basel: BaselResult;
  readonly duEscanciano: TestResult | undefined;
  readonly cluster: TestResult;
}

/** The tests of one level and side, on the last `TESTED_DAYS` scored days. */
export interface LiveRecord {
  readonly level: number;
  /** Of all days that were not history. */
  readonly exceedancesTotal: number;
  readonly days: number;
  readonly exceedances: number;
  readonly tests: LiveTests | undefined;
}

export function liveRecord(record: LimitRecord, exceedancesTotal: number): LiveRecord {
  const days = record.loss.length;
  const tests = days > 0 ? liveTests(record) : undefined;
  return { level: record.level, exceedancesTotal, days, exceedances: record.hitDays.length, tests };
}

function liveTests(record: LimitRecord): LiveTests {
  const { uc, ind, cc } = christoffersen(exceededFlags(record), record.level);
  return {
    uc,
    ind,
    cc,
    binomial: binomial(record),
    basel: basel(record),
    duEscanciano: hasPit(record) ? duEscanciano(record) : undefined,
    cluster: recentCluster(record),
  };
}
