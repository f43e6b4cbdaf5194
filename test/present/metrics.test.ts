import assert from 'node:assert/strict';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { christoffersen, evaluate } from '#src/index.js';
import { createLog } from '#src/runtime/log.js';
import { Monitor } from '#src/present/monitor.js';
import { dateAfter, simulatedBars } from '../support/data.ts';
import { barMessages, Driver, history, ofType, ticksOn } from '../support/engine.ts';
import { metricValues } from '../support/process.ts';

const bars = simulatedBars(400);

function watched(options = {}) {
  const driver = new Driver({ logLevel: 'silent', ...options });
  const monitor = new Monitor(driver.settings, { unfinished: 0, crashes: 0 }, createLog(driver.settings));
  monitor.show(driver.engine);
  const send = async (...messages) => {
    const events = await driver.send(...messages);
    await monitor.committed(driver.result, driver.result.events);
    return events;
  };
  return {
    driver,
    monitor,
    send,
    values: async (name, labels) => metricValues(await text(monitor.scrape()), name, labels),
  };
}

test('every metric is declared from the start, and every counter at zero', async () => {
  const { monitor, send, values } = watched();
  const empty = await text(monitor.scrape());
  assert.ok(
    empty
      .split('\n')
      .filter((line) => /^\w+_total/.test(line))
      .every((line) => line.endsWith(' 0')),
  );
  assert.deepEqual(await values('rejected_total', { reason: 'late' }), [0]);
  await send(ticksOn('2010-01-01', [100]));
  assert.deepEqual(await values('exceedances_total', { symbol: 'X' }), [0, 0, 0, 0, 0, 0]);
  assert.doesNotMatch(await text(monitor.scrape()), / (nan|[+-]?inf|undefined)$/im);
  await send(history(bars));
  assert.deepEqual((await text(monitor.scrape())).match(/# TYPE .*/g), empty.match(/# TYPE .*/g));
  assert.deepEqual(await values('exceedances_total', { symbol: 'X' }), [0, 0, 0, 0, 0, 0]);
});

test('the figures are those of the events, and the tests cover the last 250 days', async () => {
  const { send, values } = watched();
  const events = await send(barMessages(bars));
  const forecast = ofType(events, 'forecast').at(-1);
  assert.deepEqual(await values('volatility'), [forecast.volatility]);
  assert.deepEqual(await values('yang_zhang_volatility'), [ofType(events, 'bar').at(-1).yangZhangVolatility]);
  for (const [i, { level, side, ...figures }] of forecast.risk.entries()) {
    const labels = { symbol: 'X', model: 'riskmetrics', level, side };
    const exceeded = ofType(events, 'outcome').map(({ risk }) => risk[i].exceeded);
    const shown = await Promise.all(
      ['var', 'es', 'limit_price', 'exceedances_total', 'tested_days'].map((name) => values(name, labels)),
    );
    assert.deepEqual(shown.flat(), [
      figures.var,
      figures.es,
      figures.limitPrice,
      exceeded.filter(Boolean).length,
      250,
    ]);
    for (const [name, { statistic, pValue }] of Object.entries(christoffersen(exceeded.slice(-250), level))) {
      assert.deepEqual(await values('christoffersen_statistic', { ...labels, test: name }), [statistic]);
      assert.deepEqual(await values('christoffersen_p_value', { ...labels, test: name }), [pValue]);
    }
  }
});

test('the other live tests are those of `evaluate` on the last 250 days', async () => {
  const { send, values } = watched();
  // Moves that keep growing put the limits in different zones.
  const closes = bars.map((bar, day) => ({
    ...bar,
    close: bar.close * (day % 45 === 0 ? 1 - day / 4000 : 1),
  }));
  const outcomes = ofType(await send(barMessages(closes)), 'outcome').slice(-250);
  const zones = new Set();
  for (const [i, { level, side }] of outcomes[0].risk.entries()) {
    const { tests, scores, distribution } = evaluate(
      outcomes.map((outcome) => outcome.return),
      {
        var: outcomes.map(({ risk }) => risk[i].var),
        es: outcomes.map(({ risk }) => risk[i].es),
        pit: outcomes.map(({ pit }) => pit),
      },
      { level, side },
    );
    const expected = {
      basel_zone: { green: 0, amber: 1, red: 2 }[tests.basel.zone],
      binomial_p_value: tests.binomial.pValue,
      du_escanciano_statistic: tests.duEscanciano.statistic,
      du_escanciano_p_value: tests.duEscanciano.pValue,
      fz0: scores.fz0,
    };
    for (const [name, value] of Object.entries(expected))
      assert.deepEqual(await values(name, { level, side }), [value], name);
    assert.deepEqual(await values('anderson_darling_statistic'), [distribution.andersonDarling.statistic]);
    assert.deepEqual(await values('anderson_darling_p_value'), [distribution.andersonDarling.pValue]);
    zones.add(tests.basel.zone);
  }
  assert.ok(zones.size > 1);
});

test('the series budget counts exactly the series that a symbol has', async () => {
  const seriesUnder = async (seriesBudget) => {
    const { monitor, send } = watched({ models: ['riskmetrics', 'riskmetrics:t(6)'], seriesBudget });
    await send(history(bars));
    return (await text(monitor.scrape())).match(/symbol="X"/g).length;
  };
  const all = await seriesUnder(1e6);
  assert.equal(await seriesUnder(all), all);
  assert.ok((await seriesUnder(all - 1)) < all);
});

test('nothing shows before it is committed, or after its engine is dropped', async () => {
  const { driver, monitor, send, values } = watched();
  await send(history(bars));
  const before = await values('var');
  await driver.send(barMessages([{ date: dateAfter(bars[399].date, 1), close: 1 }]));
  assert.deepEqual(await values('var'), before);
  monitor.drop(driver.engine);
  assert.doesNotMatch(await text(monitor.scrape()), /symbol="X"/);
});

test('past the series budget, symbols off the watch list show their primary model only', async () => {
  const { send, values } = watched({
    models: ['riskmetrics', 'riskmetrics:t(6)'],
    primaryModel: 'riskmetrics:t(6)',
    seriesBudget: 440,
    watchList: ['A*'],
  });
  await send(['AB', 'B'].map((symbol) => history(bars.slice(0, 30), symbol)));
  assert.equal((await values('volatility')).length, 4);
  await send(history(bars.slice(0, 30), 'C'));
  assert.equal((await values('volatility', { model: 'riskmetrics:t(6)' })).length, 3);
  assert.deepEqual(
    await values('volatility', { model: 'riskmetrics' }),
    await values('volatility', { model: 'riskmetrics', symbol: 'AB' }),
  );
  assert.equal((await values('volatility')).length, 4);
});

test('a symbol stays text in labels', async () => {
  const { monitor, send } = watched();
  await send(['<img src=x onerror=alert(1)>', 'a"b'].map((symbol) => history(bars.slice(0, 30), symbol)));
  assert.match(await text(monitor.scrape()), /tailwatch_price\{symbol="a\\"b"\}/);
});
