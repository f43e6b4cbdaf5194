// Bars that a vendor has made up for days without trading. Their returns of zero would make the market look calm.
import type { Bar } from './messages.js';
import type { Day } from './time.js';
import { weekdayOf, WEEKDAYS } from './weekday.js';

export type Prices = Pick<Bar, 'open' | 'high' | 'low' | 'close'>;

const [FRIDAY, SATURDAY, SUNDAY] = (['fri', 'sat', 'sun'] as const).map((name) => WEEKDAYS.indexOf(name));
/** The weekends that markets keep, each with the number of its days that it takes to show it. */
const WEEKENDS = [
  { weekdays: [SATURDAY, SUNDAY], leastDays: 2 },
  { weekdays: [FRIDAY, SATURDAY], leastDays: 4 },
  { weekdays: [SATURDAY], leastDays: 4 },
];
/** A weekday series may have a few stray prices at weekends. */
const MOST_MOVING_FRACTION = 0.05;
/** Of a seven-day series standing still on so many weekend days, going by how often it does on the others. */
const MOST_CHANCE = 0.05;

/** Whether it is flat at the previous close, or a copy of the previous bar. */
export function standsStill(bar: Prices, previous: Prices | undefined): boolean {
  if (bar.close !== previous?.close) return false;
  const isCopy = bar.open === previous.open && bar.high === previous.high && bar.low === previous.low;
  return bar.high === bar.low || isCopy;
}

/** The days on which a series shows by itself that its market is shut, from its bars in date order. */
export function weekendOf(bars: readonly Bar[]): (day: Day) => boolean {
  const moving = new Set(bars.filter((bar, i) => !standsStill(bar, bars[i - 1])).map(({ day }) => day));
  const [days, moves] = [WEEKDAYS.map(() => 0), WEEKDAYS.map(() => 0)];
  // The first bar has none before it to be compared with.
  const firstDay = bars.length === 0 ? Infinity : bars[0].day + Number(bars[0].high === bars[0].low);
  for (let day = firstDay; day <= (bars.at(-1)?.day ?? 0); day++) {
    days[weekdayOf(day)]++;
    moves[weekdayOf(day)] += Number(moving.has(day));
  }
  const weekend = WEEKENDS.find(({ weekdays, leastDays }) => {
    const sum = (counts: readonly number[], isWeekend: boolean): number =>
      counts.reduce(
        (total, count, weekday) => total + (weekdays.includes(weekday) === isWeekend ? count : 0),
        0,
      );
    const stillChance = (sum(days, false) - sum(moves, false) + 1) / (sum(days, false) + 2);
    return (
      sum(days, true) >= leastDays &&
      sum(moves, true) <= MOST_MOVING_FRACTION * Math.min(sum(days, true), sum(moves, false)) &&
      stillChance ** sum(days, true) <= MOST_CHANCE
    );
  });
  return (day) => weekend?.weekdays.includes(weekdayOf(day)) === true;
}
