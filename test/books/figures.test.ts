import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { pitOfProfit, riskOfProfits } from '#src/books/tail.js';
import { assertClose } from '../support/assertions.ts';
import { BookDriver, correlatedBars } from '../support/books.ts';
import { readBars, returnsOf, SP500 } from '../support/data.ts';
import { history, ofType } from '../support/engine.ts';

const bars = correlatedBars(['X', 'Y', 'Z'], 302);
const histories = (bySymbol = bars) => Object.entries(bySymbol).map(([symbol, own]) => history(own, symbol));
const last = (events, type, book) => events.findLast((event) => event.type === type && event.book === book);
const sum = (values) => values.reduce((a, b) => a + b, 0);

async function valued(books, options = {}, bySymbol = bars) {
  const driver = new BookDriver(books, { window: 300, monitoredDays: 0, ...options });
  const events = await driver.send(histories(bySymbol));
  return (book, type = 'forecast') => last(events, type, book);
}

test('VaR, ES and the PIT of a small sample are those worked out by hand', () => {
  const profits = [-10, -6, -2, 0, 0, 0, 3, 4, 5];
  // 0.25 of 9 + 1 is rank 2.5, and 0.25 of 9 is two scenarios and a quarter.
  assert.deepEqual(riskOfProfits(profits, 0.75), { level: 0.75, var: 4, es: (10 + 6 + 0.5) / 2.25 });
  assert.deepEqual(riskOfProfits(profits, 0.95), { level: 0.95, var: 10, es: 10, tooFewScenarios: true });
  assert.deepEqual(
    [-11, -4, 0, 6].map((profit) => pitOfProfit(profits, profit)),
    [0.05, 0.25, 0.5, 0.95],
  );
});

test("a one-position book agrees with its symbol's empirical-tail VaR in money, on every day and both sides", async () => {
  const driver = new BookDriver(
    { long: { X: 1e6 }, short: { X: -1e6 } },
    { models: ['gjr:empirical'], monitoredDays: 60 },
  );
  const events = await driver.send(history(readBars(SP500).slice(1200, 2270)));
  const own = ofType(driver.symbols.result.events, 'forecast');
  assert.equal(own.length, 61);
  for (const { asOf, risk } of own) {
    for (const { level, side, var: loss } of risk) {
      const book = ofType(events, 'forecast').find((event) => event.book === side && event.asOf === asOf);
      const money = 1e6 * (side === 'long' ? 1 - Math.exp(-loss) : Math.exp(loss) - 1);
      assertClose(book.risk.find((figure) => figure.level === level).var, money, 0.001);
    }
  }
});

test('a book is filtered historical simulation, as written out here for RiskMetrics on markets with different holidays', async () => {
  const bySymbol = {
    X: bars.X.slice(0, 251),
    Y: correlatedBars(['X', 'Y'], 302)
      .Y.filter((_, day) => day % 10 !== 5)
      .slice(0, 251),
  };
  const lastDate = bySymbol.Y.at(-1).date;
  bySymbol.X = bars.X.filter(({ date }) => date <= lastDate).slice(-251);
  const values = { X: 900, Y: -400 };
  const profitOn = Object.entries(bySymbol).map(([symbol, own]) => {
    const returns = returnsOf(own);
    let variance = sum(returns.map((each) => each ** 2)) / returns.length;
    const shocks = [...returns].map((each) => {
      const shock = each / Math.sqrt(variance);
      variance = 0.94 * variance + 0.06 * each ** 2;
      return shock;
    });
    return new Map(
      shocks.map((shock, i) => [
        own[i + 1].date,
        values[symbol] * (Math.exp(Math.sqrt(variance) * shock) - 1),
      ]),
    );
  });
  const profits = [...profitOn[0]]
    .map(([date, profit]) => profit + (profitOn[1].get(date) ?? 0))
    .sort((a, b) => a - b);

  const { risk, scenarios } = (await valued({ A: values }, { window: 250, levels: [0.96] }, bySymbol))('A');
  assert.equal(scenarios, 250);
  assertClose(risk[0].es, -sum(profits.slice(0, 10)) / 10, 1e-6);
  assertClose(risk[0].var, -(0.96 * profits[9] + 0.04 * profits[10]), 1e-6);
});

test('equal long and short positions in identical series cancel, over one day and over ten', async () => {
  const of = await valued(
    { A: { X: 1e6, Y: -1e6 } },
    { horizon: 10, horizonPaths: 1000 },
    { X: bars.X, Y: bars.X },
  );
  const { risk, horizon, gross, net } = of('A');
  assert.deepEqual([gross, net], [2e6, 0]);
  assert.deepEqual(
    [...risk, ...horizon.risk].flatMap((figure) => [figure.var, figure.es]),
    new Array(8).fill(0),
  );
  assert.ok(risk[0].diversification > 30_000);
});

test('ES is subadditive, contributions sum to it, and the diversification benefit is the rest', async () => {
  const size = fc.integer({ min: -1e6, max: 1e6 });
  const pairs = fc.sample(fc.array(size, { minLength: 6, maxLength: 6 }), { seed: 1, numRuns: 40 });
  const held = ([X, Y, Z]) => ({ X, Y, Z });
  const books = pairs.flatMap((sizes, i) => [
    [`a${i}`, held(sizes)],
    [`b${i}`, held(sizes.slice(3))],
    [`sum${i}`, held([0, 1, 2].map((j) => sizes[j] + sizes[j + 3]))],
    ...['X', 'Y', 'Z'].map((symbol, j) => [`${symbol}${i}`, { [symbol]: sizes[j] }]),
  ]);
  const of = await valued(Object.fromEntries(books));
  for (const i of pairs.keys()) {
    for (const level of [0, 1]) {
      const es = (book) => of(book + i).risk[level].es;
      assert.ok(es('sum') <= (es('a') + es('b')) * (1 + 1e-12));
      assertClose(
        sum(of(`a${i}`, 'contributions').positions.map((position) => position.es[level])),
        es('a'),
        1e-9,
      );
      assertClose(of(`a${i}`).risk[level].diversification + es('a'), sum(['X', 'Y', 'Z'].map(es)), 1e-9);
    }
  }
});

test('a quantity is valued at the close', async () => {
  const of = await valued({ shares: { X: { quantity: -30 } }, money: { X: -30 * bars.X.at(-1).close } });
  assert.deepEqual(of('shares').risk, of('money').risk);
});

test('weekends are no scenarios in a book that mostly does not trade on them', async () => {
  const isWeekday = ({ date }) => new Date(date).getUTCDay() % 6 !== 0;
  const long = correlatedBars(['X', 'Y'], 421);
  const bySymbol = { X: long.X.filter(isWeekday), Y: long.Y };
  const of = await valued(
    { shares: { X: 9, Y: 1 }, coins: { X: 1, Y: 9 } },
    { window: 280, refitEvery: 1 },
    bySymbol,
  );
  assert.ok(Math.abs(of('shares').scenarios - 200) <= 2, `${of('shares').scenarios}`);
  assert.ok(Math.abs(of('coins').scenarios - 280) <= 2, `${of('coins').scenarios}`);
});

test("over ten days a one-position book is near its symbol's own simulation, and a seed repeats it", async () => {
  const options = {
    models: ['garch:empirical'],
    horizon: 10,
    horizonPaths: 40_000,
    window: 1000,
    monitoredDays: 0,
  };
  const run = async () => {
    const driver = new BookDriver({ A: { X: 1 } }, options);
    const events = await driver.send(history(readBars(SP500).slice(0, 1001)));
    return [
      last(events, 'forecast', 'A').horizon,
      ofType(driver.symbols.result.events, 'forecast')[0].horizon,
    ];
  };
  const [book, symbol] = await run();
  assert.equal(book.days, 10);
  for (const [i, figure] of book.risk.entries())
    assertClose(figure.var, 1 - Math.exp(-symbol.risk[2 * i].var), 0.03);
  assert.deepEqual((await run())[0], book);
});
