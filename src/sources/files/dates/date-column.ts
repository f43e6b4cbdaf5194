// Finds how a column writes its dates, from all of them.
import { shown, toNumber } from '../../../market/fields.js';
import { DAY_MS, END_OF_TIME_MS, epochUnitOf, unitsToMs, type Day } from '../../../market/time.js';
import type { Doubt } from '../ambiguity.js';
import type { InputSettings } from '../read-options.js';
import {
  MONTH_NAME,
  SPREADSHEET_DAY_OF_1970,
  writtenStamp,
  YEAR_FIRST,
  type Clock,
  type DateOrder,
  type WrittenDate,
} from './stamps.js';

export interface Stamp extends Partial<Clock> {
  readonly day: Day;
}

export interface DateFormat {
  /** Completes "dates written ...". */
  readonly spelling: string;
  /** Undefined for a cell that is not written like the others. */
  read(cell: string): Stamp | undefined;
}

interface Tally {
  count: number;
  readonly example: string;
  readonly line: number;
  last?: WrittenDate['days'];
  /** For each order, the dates that exist, and the steps to the next row's that are of a few days. */
  readonly valid: Record<DateOrder, number>;
  readonly shortSteps: Record<DateOrder, number>;
  /** A date on which the orders disagree. */
  disputed?: { line: number; cell: string };
}

const ORDERS: readonly DateOrder[] = ['dmy', 'mdy', 'ymd'];
const [EPOCH, SERIAL] = ['epoch', 'serial'];
/** 1982 to 2064. Smaller numbers may as well be days since 1970 or 1960. */
const SERIAL_RANGE = [30_000, 60_000];
const MOST_SHORT_STEP_DAYS = 5;

function zeros(): Record<DateOrder, number> {
  return { dmy: 0, mdy: 0, ymd: 0 };
}

function stampAt(wallMs: number, offsetMs?: number): Stamp | undefined {
  if (!(Math.abs(wallMs) < END_OF_TIME_MS)) return undefined;
  const day = Math.floor(wallMs / DAY_MS);
  const clockMs = wallMs - day * DAY_MS;
  return clockMs === 0 && offsetMs === undefined ? { day } : { day, clockMs, offsetMs };
}

function spellingOf(family: string, order: DateOrder, example: string): string {
  if (family === YEAR_FIRST && /^\d{4}-/.test(example)) return 'YYYY-MM-DD';
  if (family === YEAR_FIRST || family === MONTH_NAME) return `like ${shown(example)}`;
  const parts = { d: 'DD', m: 'MM', y: /^\S*\d{4}/.test(example) ? 'YYYY' : 'YY' };
  return [...order].map((letter) => parts[letter as keyof typeof parts]).join(family);
}

function writtenFormat(family: string, order: DateOrder, example: string): DateFormat {
  return {
    spelling: spellingOf(family, order, example),
    read(cell) {
      const written = writtenStamp(cell);
      const day = written?.family === family ? written.days[order] : undefined;
      return day === undefined ? undefined : { day, clockMs: written?.clockMs, offsetMs: written?.offsetMs };
    },
  };
}

export class DateFormatDetector {
  private readonly tallies = new Map<string, Tally>();
  private largestEpoch = 0;
  private reachesBack = false;

  constructor(private readonly given: Pick<InputSettings, 'dateOrder' | 'timeUnit'>) {}

  add(cell: string, line: number): void {
    const number = toNumber(cell);
    const isCounted = !Number.isNaN(number) && this.given.timeUnit !== 'auto' && cell.length !== 8;
    const written = isCounted ? undefined : writtenStamp(cell);
    const isSerial = number >= SERIAL_RANGE[0] && number <= SERIAL_RANGE[1];
    const family = written?.family ?? (isCounted || Math.abs(number) >= 1e8 ? EPOCH : isSerial && SERIAL);
    if (family === false) return;
    const tally = this.tallies.get(family) ?? {
      count: 0,
      example: cell,
      line,
      valid: zeros(),
      shortSteps: zeros(),
    };
    this.tallies.set(family, tally);
    tally.count++;
    if (family === EPOCH) this.largestEpoch = Math.max(this.largestEpoch, Math.abs(number));
    this.reachesBack ||= family === EPOCH && number < 2e8;
    if (written === undefined) return;

    const days = ORDERS.flatMap((order) => written.days[order] ?? []);
    if (days.some((day) => day !== days[0])) tally.disputed ??= { line, cell };
    for (const order of ORDERS) {
      const stepDays = Math.abs((written.days[order] ?? NaN) - (tally.last?.[order] ?? NaN));
      tally.valid[order] += Number(written.days[order] !== undefined);
      tally.shortSteps[order] += Number(stepDays > 0 && stepDays <= MOST_SHORT_STEP_DAYS);
    }
    tally.last = written.days;
  }

  /** `isComplete` says that there are no more rows to see. */
  verdict(isComplete: boolean): DateFormat | Doubt {
    const most = [...this.tallies].sort((a, b) => b[1].count - a[1].count).at(0);
    if (most === undefined) return writtenFormat(YEAR_FIRST, 'ymd', '1970-01-01');
    const [family, tally] = most;
    if (family === EPOCH)
      return { spelling: 'as epoch times', read: (cell) => this.epochStamp(toNumber(cell)) };
    if (family === SERIAL) {
      const read = (cell: string): Stamp | undefined =>
        stampAt(Math.round((toNumber(cell) - SPREADSHEET_DAY_OF_1970) * DAY_MS));
      return { spelling: "as a spreadsheet's day numbers", read };
    }
    const orders = this.likelyOrders(family, tally, isComplete);
    const { disputed, example, line } = tally;
    const isSettled =
      disputed === undefined && (isComplete || family === YEAR_FIRST || family === MONTH_NAME);
    if (orders.length === 1 || isSettled) return writtenFormat(family, orders[0], example);
    const flags = orders.map((order) => `--date-order ${order}`).join(' or ');
    return {
      line: disputed?.line ?? line,
      problem: `no date shows which part of ${shown(disputed?.cell ?? example)} is the day; give ${flags}`,
    };
  }

  private likelyOrders(family: string, { valid, shortSteps }: Tally, isComplete: boolean): DateOrder[] {
    const { dateOrder } = this.given;
    if (dateOrder !== 'auto' && (family !== MONTH_NAME || valid[dateOrder] > 0)) return [dateOrder];
    let orders = ORDERS.filter((order) => valid[order] === Math.max(valid.dmy, valid.mdy, valid.ymd));
    // Every day of the month is also a year, so there only the steps can tell: rows are days apart, not years.
    if (orders.length === 2 && orders[1] === 'ymd') {
      const mostSteps = Math.max(...orders.map((order) => shortSteps[order]));
      orders = orders.filter((order) => 2 * shortSteps[order] >= mostSteps);
    }
    // No country writes the month first with dots. The steps must bear that out.
    const isDotted =
      family === '.' && orders[0] === 'dmy' && shortSteps.dmy > shortSteps.mdy + shortSteps.ymd;
    return isDotted && isComplete ? ['dmy'] : orders;
  }

  private epochStamp(epoch: number): Stamp | undefined {
    const { timeUnit } = this.given;
    if (timeUnit !== 'auto') return stampAt(unitsToMs(epoch, timeUnit), 0);
    if (Math.abs(epoch) < 1e8 && !this.reachesBack) return undefined;
    // Before 1973 a number's own size does not show its unit, but the column's largest does.
    const scale = Math.max(epoch, epoch < 1e11 ? this.largestEpoch : 0);
    return stampAt(unitsToMs(epoch, epochUnitOf(scale)), 0);
  }
}
