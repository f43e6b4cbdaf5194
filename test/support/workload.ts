import { seededRandom } from '#src/numerics/random.js';
import { simulatedBars } from './data.ts';

const HISTORY_DAYS = 262;

/**
 * Histories, then days of ticks with all that a real feed sends: bad prints, late ticks, junk, crashes and splits.
 * With `restates`, days also lose their last ticks, and get official bars, corrections and late dividends.
 */
export function workload({ seed, symbols, days, ticksPerDay, restates = false }) {
  const random = seededRandom(seed);
  const series = Array.from({ length: symbols }, (_, i) => ({
    symbol: `S${i}`,
    bars: simulatedBars(HISTORY_DAYS + days, 100 * seed + i),
    factor: 1,
  }));

  function dayOf(each, day) {
    const { symbol, bars } = each;
    const { date, close } = bars[day];
    const messages = [];
    const luck = random.uniform();
    if (luck < 0.04) each.factor *= luck < 0.02 ? 0.5 : 0.9;
    if (luck < 0.02) messages.push(...new Array(2).fill({ type: 'split', symbol, date, ratio: 2 }));
    for (let i = 0; i < ticksPerDay; i++) {
      const time = Date.parse(date) + Math.floor(((i + 0.5) / ticksPerDay) * 86_400_000);
      const price = Number((each.factor * close * (1 + 0.003 * random.normal())).toPrecision(7));
      const faults = [
        { price: price * 100 },
        { price: -price },
        { time: time - 3 * 86_400_000 },
        { time: time + 40 * 86_400_000 },
      ];
      messages.push({ symbol, time, price, ...faults[random.below(150)] });
    }
    return restates ? withRestatements(each, day, messages) : messages;
  }

  function withRestatements(each, day, messages) {
    const { symbol, bars, factor, lost = [] } = each;
    const { date, close } = bars[day - 1];
    const older = bars[HISTORY_DAYS - 1 - random.below(20)];
    const mending = [
      { type: 'bar', symbol, date, close: (each.lastFactor ?? 1) * close },
      {
        type: 'bar',
        symbol,
        date: older.date,
        close: older.close * (1 + 0.02 * random.normal()),
        correction: true,
      },
      { type: 'dividend', symbol, date, amount: (factor * close) / 100 },
    ][random.below(8)];
    each.lastFactor = factor;
    each.lost = random.below(8) === 0 ? messages.splice(-Math.floor(0.7 * ticksPerDay)) : [];
    return messages.toSpliced(4, 0, ...lost, ...(mending ? [mending] : []));
  }

  return {
    histories: series.map(({ symbol, bars }) => ({
      type: 'history',
      symbol,
      bars: bars.slice(0, HISTORY_DAYS),
    })),
    days: Array.from({ length: days }, (_, day) => [
      ...series.flatMap((each) => dayOf(each, HISTORY_DAYS + day)),
      `{"junk":${day}`,
    ]),
  };
}
