import {
  hasRecovered,
  isBreach,
  type Beyond,
  type Heading,
  type Standing,
  type SymbolRow,
} from '../../view/api.js';
import {
  countOf,
  countText,
  DAY_MS,
  percentDecimalsFor,
  percentText,
  UNKNOWN,
  ZONE_TONES,
} from '../../view/format.js';
import { element, type Content } from '../common/dom.js';

/** A row with what its cells need of the reply's heading. */
export type Shown<Row> = Row & Pick<Heading, 'simulated' | 'level'>;
export type ShownRow = Shown<SymbolRow>;

/** Longer than a weekend with holidays. */
const MOST_QUIET_DAYS = 7;
const NEAR_USED = 0.8;
const GAUGE_FULL_USED = 1.5;

export function badge(tone: string, text: string): Node {
  return element('span', `badge ${tone}`, text);
}

export function priceText(price: number | null): string {
  if (price === null) return UNKNOWN;
  const decimals = Math.max(2, 5 - Math.floor(Math.log10(price)));
  return decimals > 12 || price >= 1e12 ? price.toPrecision(6) : price.toFixed(decimals);
}

export function riskText(fraction: number | null, row: SymbolRow): string {
  return percentText(fraction, percentDecimalsFor(row.var));
}

export function lossCell(row: SymbolRow): Content {
  const { loss } = row;
  return loss !== null && loss < 0
    ? element('span', 'muted', `gain ${riskText(-loss, row)}`)
    : riskText(loss, row);
}

/** Rounding never takes the percentage to or across 100%. A gain shows as 0%. */
export function usedText(varUsed: number | null): string {
  if (varUsed === null) return UNKNOWN;
  const percent = Math.max(0, Math.round(100 * varUsed));
  return `${varUsed > 1 ? Math.max(101, percent) : varUsed < 1 ? Math.min(99, percent) : 100}%`;
}

export function gaugeCell(varUsed: number | null): Content[] {
  if (varUsed === null) return [UNKNOWN];
  const bar = element('span', varUsed > 1 ? 'over' : varUsed >= NEAR_USED ? 'near' : '');
  bar.style.width = `${(100 * Math.min(1, Math.max(0, varUsed / GAUGE_FULL_USED))).toFixed(1)}%`;
  return [element('span', 'gauge', bar), element('span', 'share', usedText(varUsed))];
}

function beyondText(beyond: Beyond | null): string {
  return beyond === 'es' ? 'ES' : 'VaR';
}

/** Those that a symbol and a book have alike. */
export function standingFlags(row: Shown<Standing>): Node[] {
  const ageDays = row.simulated ? 0 : Math.floor((Date.now() - Date.parse(row.asOf ?? '')) / DAY_MS);
  return [
    isBreach(row.beyond) && badge('breach', `beyond ${beyondText(row.beyond)}`),
    hasRecovered(row) && badge('bad', 'crossed VaR today'),
    isBreach(row.lastBeyond) && badge('bad', `closed beyond ${beyondText(row.lastBeyond)}`),
    row.lastCrossed && !isBreach(row.lastBeyond) && badge('warn', 'crossed VaR before close'),
    ageDays > MOST_QUIET_DAYS && badge('warn', `${countText(ageDays)} days old`),
  ].filter((flag) => flag !== false);
}

export function symbolFlags(row: ShownRow): Node[] {
  return [
    ...standingFlags(row),
    row.duplicated && badge('bad', 'on two partitions'),
    row.incomplete && badge('bad', 'last close incomplete'),
    row.provisional && badge('warn', 'refit pending'),
    row.var === null && !row.duplicated && badge('warn', 'no forecast'),
    row.var !== null && row.warmingUp && badge('warn', 'warming up'),
    row.fallback && badge('warn', 'RiskMetrics stands in'),
  ].filter((flag) => flag !== false);
}

export function statusCell(row: Standing, flags: Node[]): Content[] {
  return flags.length === 0 && row.beyond === 'none' ? [element('span', 'muted', 'within VaR')] : flags;
}

/** While less than one breach is due, having none is no evidence. */
function isTooEarly({ testedDays, zone, level }: Shown<Standing>): boolean {
  return zone === 'green' && (testedDays ?? 0) * (1 - level) < 1 - 1e-8;
}

export function recordCell(row: Shown<Standing>): Content[] {
  const { exceedances, testedDays, zone } = row;
  if (zone === null) return [UNKNOWN];
  return [
    element('span', 'count', `${exceedances} in ${testedDays} `),
    isTooEarly(row) ? badge('zone', 'early') : badge(`zone ${ZONE_TONES[zone]}`, zone),
  ];
}

export function recordText(row: Shown<Standing>): string {
  const { testedDays, exceedances, level, zone } = row;
  if (!testedDays) return 'No day has been scored yet.';
  const due = Number((testedDays * (1 - level)).toFixed(2));
  return `Beyond VaR on ${exceedances} of the last ${countOf(testedDays, 'closed day')}, against ${due} due: ${isTooEarly(row) ? 'too few days to tell' : `${zone} zone`}.`;
}
