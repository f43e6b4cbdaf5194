import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { readBars, SP500, slow } from '../support/data.ts';
import { barMessages, close, Driver, history, ofType, tick } from '../support/engine.ts';
import { corrections, forecastsOf, scaled } from '../support/restating.ts';

const REAL_BARS = readBars(SP500);
const HISTORY_DAYS = 255;
const OPTIONS = {
  models: ['riskmetrics', 'gjr:normal:mle', 'range'],
  window: 100,
  refitEvery: 4,
  monitoredDays: 10,
  jumpFraction: 10,
};
const FAULTS = [
  'none',
  'wrong bar',
  'wrong ticks',
  'missing day',
  'late split',
  'late dividend',
  'lost ticks',
];

const plan = fc.array(
  fc.record({
    fault: fc.constantFrom(...FAULTS),
    factor: fc.constantFrom(0.9, 0.99, 1.002, 1.08),
    mendedAfterDays: fc.integer({ min: 0, max: 12 }),
    isSentTwice: fc.boolean(),
    restarts: fc.boolean(),
  }),
  { minLength: 4, maxLength: 14 },
);

/** One every quarter of an hour, with the high and the low in the evening. */
const ticksOf = ({ date, open, high, low, close: last }) =>
  Array.from({ length: 96 }, (_, i) =>
    tick(
      new Date(Date.parse(date) + 900_000 * (i + 0.9)).toISOString(),
      i < 80 ? open : ({ 80: high, 81: low }[i] ?? last),
    ),
  );

/** What the clean run gets, what the other gets in its place, and what mends that. */
function messagesOf({ fault, factor }, bar) {
  const [right, action] = [barMessages([bar]), { symbol: 'X', date: bar.date }];
  const ticks = (prices, count) => [...ticksOf(prices).slice(0, count), close(bar.date)];
  const late = (message) => [[message, ...right], right, [message]];
  return {
    none: [right, right, []],
    'wrong bar': [right, barMessages([scaled(bar, factor)]), corrections([bar])],
    'wrong ticks': [right, ticks(scaled(bar, factor)), right],
    'missing day': [right, [], corrections([bar])],
    'late split': late({ type: 'split', ...action, ratio: 2 }),
    'late dividend': late({ type: 'dividend', ...action, amount: bar.close / 30 }),
    'lost ticks': [right, ticks(bar, 50), [...ticksOf(bar).slice(50), close(bar.date)]],
  }[fault];
}

test(
  'whatever goes wrong with the closes and is mended, in any order and across restarts, the forecasts end as the clean ones',
  slow(),
  async () => {
    const causes = new Set();
    const property = fc.asyncProperty(fc.integer({ min: 1, max: 4000 }), plan, async (start, days) => {
      const bars = REAL_BARS.slice(start, start + HISTORY_DAYS + days.length + 5);
      const [faulty, clean] = [new Driver(OPTIONS), new Driver(OPTIONS)];
      const [events, due] = [[], []];
      for (const driver of [faulty, clean]) await driver.send(history(bars.slice(0, HISTORY_DAYS)));
      let footing = 1;
      for (const [i, day] of days.entries()) {
        if (day.fault === 'late split') footing /= 2;
        const [right, wrong, mending] = messagesOf(day, scaled(bars[HISTORY_DAYS + i], footing));
        await clean.send(right);
        // Only the last few incomplete days take their ticks.
        const wait = day.fault === 'lost ticks' ? day.mendedAfterDays % 4 : day.mendedAfterDays;
        (due[Math.min(i + wait, days.length - 1)] ??= []).push(
          ...mending,
          ...(day.isSentTwice ? mending : []),
        );
        events.push(...(await faulty.send(wrong)));
        if (day.restarts) faulty.restart();
        events.push(...(await faulty.send(due[i] ?? [])));
      }
      const rest = barMessages(bars.slice(-5).map((bar) => scaled(bar, footing)));
      const standing = ({ engine }) => engine.symbols.get('X').state.models.map(({ forecast }) => forecast);
      assert.deepEqual(standing(faulty), standing(clean));
      assert.deepEqual(forecastsOf(await faulty.restart().send(rest)), forecastsOf(await clean.send(rest)));

      assert.deepEqual(ofType(events, 'rejected'), []);
      assert.equal(new Set(events.map(({ id }) => id)).size, events.length);
      // The breaches that were raised and not withdrawn are the exceedances of the outcomes as last issued.
      const name = ({ date, model }, { level, side }) => [date, model, level, side].join();
      const [raised, exceeded] = [new Set(), new Set()];
      for (const event of events) {
        if (event.type === 'breach' && event.when === 'close') raised.add(name(event, event));
        if (event.type === 'withdrawn' && event.when === 'close')
          assert.ok(raised.delete(name(event, event)));
        if (event.type === 'outcome')
          for (const limit of event.risk) exceeded[limit.exceeded ? 'add' : 'delete'](name(event, limit));
        if (event.type === 'restated') causes.add(event.cause);
      }
      assert.deepEqual(raised, exceeded);
    });
    await fc.assert(property, { seed: 20261221, numRuns: Number(process.env.TAILWATCH_TEST_RUNS ?? 25) });
    assert.deepEqual(causes, new Set(['bar', 'correction', 'split', 'dividend', 'ticks']));
  },
);
