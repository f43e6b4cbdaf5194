// The filters that the engine carries from close to close, in memory only.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { warmForecasts } from '#src/engine/forecast/forecasting.js';
import runFitTask from '#src/workers/fit-task.js';
import { assertSameList } from '../support/assertions.ts';
import { readBars, SP500 } from '../support/data.ts';
import { barMessages, Driver, history, ofType } from '../support/engine.ts';

const OPTIONS = {
  models: ['ensemble', 'riskmetrics', 'ar(1)+gjr:t'],
  window: 250,
  refitEvery: 5,
  monitoredDays: 0,
};
const bars = readBars(SP500).slice(1900, 2185);

/** Refuses the fits in between, so that one outlives the first days of its window. */
const fitter = {
  submit: ({ model, series, lastRow }) => ({
    result: Promise.resolve(
      lastRow > 255 && lastRow < 275
        ? { accepted: false, reason: 'the test says so' }
        : runFitTask({ model, series: series(), options: {} }),
    ),
    hurry() {},
    cancel() {},
  }),
};

async function eventsWith(beforeClose) {
  const driver = new Driver(OPTIONS, fitter);
  const events = await driver.send(history(bars.slice(0, 252)));
  for (const message of barMessages(bars.slice(252))) {
    beforeClose(driver);
    events.push(...(await driver.send(message)));
  }
  return events;
}

test('a restart before every close changes no digit, warmed or not, also while refits are refused', async () => {
  const expected = await eventsWith(() => undefined);
  assert.equal(ofType(expected, 'refit').filter(({ accepted }) => !accepted).length, 6);
  assertSameList(await eventsWith((driver) => driver.restart()), expected);
  const warmed = await eventsWith((driver) => {
    const { rules, symbols } = driver.restart().engine;
    warmForecasts(rules, symbols.get('X').state);
  });
  assertSameList(warmed, expected);
});
