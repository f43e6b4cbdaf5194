import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertClose } from '../support/assertions.ts';
import { barMessages, close, Driver, history, ofType, ticksOn } from '../support/engine.ts';
import { BARS, HOSTILE, LAST, move, served, TODAY } from './served.ts';

const namesIn = ({ symbols }) => symbols.map(({ symbol }) => symbol);

test("every model, level and side has the figures of the engine's events", async (context) => {
  const models = ['riskmetrics', 'arma(1,0)+garch:normal:mle'];
  const { send, api } = await served(context, { models });
  const events = await send(barMessages(BARS), move('X', -0.004));
  for (const model of models) {
    const forecast = ofType(events, 'forecast').findLast((event) => event.model === model);
    const outcomes = ofType(events, 'outcome')
      .filter((event) => event.model === model)
      .slice(-250);
    for (const [i, { level, side, ...figures }] of forecast.risk.entries()) {
      const reply = await api('symbol', { symbol: 'X', model, level, side });
      const sign = side === 'long' ? -1 : 1;
      assert.deepEqual(
        [
          reply.asOf,
          reply.var,
          reply.es,
          reply.limitPrice,
          reply.volatility,
          reply.testedDays,
          reply.exceedances,
        ],
        [
          LAST.date,
          figures.var,
          figures.es,
          figures.limitPrice,
          forecast.volatility,
          outcomes.length,
          outcomes.filter(({ risk }) => risk[i].exceeded).length,
        ],
      );
      assertClose(reply.loss, sign * -0.004, 1e-9);
      assertClose(reply.varUsed, (sign * -0.004) / figures.var, 1e-9);
      assertClose(reply.lastVarUsed, (sign * outcomes.at(-1).return) / outcomes.at(-1).risk[i].var, 1e-12);
      assert.deepEqual(
        reply.days.map((day) => [day.date, day.return, day.var, day.es, day.beyond !== 'none']),
        outcomes.map((day) => [day.date, day.return, day.risk[i].var, day.risk[i].es, day.risk[i].exceeded]),
      );
      const [row] = (await api('symbols', { model, level, side })).symbols;
      assert.deepEqual({ ...reply, ...row }, reply);
    }
  }
});

test('what is not known is null, in the promised fields', async (context) => {
  const { send, api } = await served(context);
  await send(move('NEW', 0));
  const unknown =
    'asOf limitPrice loss var es volatility varUsed beyond lastVarUsed lastBeyond exceedances zone';
  assert.deepEqual(await api('symbols'), {
    simulated: false,
    notReady: null,
    model: 'riskmetrics',
    level: 0.99,
    side: 'long',
    models: ['riskmetrics'],
    levels: [0.99, 0.975, 0.95],
    counts: { symbols: 1, beyondVar: 0, recovered: 0, lastBeyondVar: 0, unknown: 1 },
    matched: 1,
    symbols: [
      {
        symbol: 'NEW',
        price: LAST.close,
        ...Object.fromEntries(unknown.split(' ').map((field) => [field, null])),
        crossed: false,
        lastCrossed: false,
        testedDays: 0,
        warmingUp: true,
        fallback: false,
        duplicated: false,
        incomplete: false,
        provisional: false,
      },
    ],
  });
});

test('the nearest to the limit come first, also once the day has closed, and the unknown last', async (context) => {
  const { send, api } = await served(context);
  const events = await send(['GAIN', 'NEAR', 'PAST', 'WORST'].map((symbol) => history(BARS, symbol)));
  const [{ var: limit, es }] = ofType(events, 'forecast').at(-1).risk;
  await send(
    move('A-NEW', 0),
    move('GAIN', 0.001),
    move('NEAR', -0.99 * limit),
    move('PAST', -1.01 * limit),
    move('WORST', -1.01 * es),
  );
  const order = ['WORST', 'PAST', 'NEAR', 'GAIN', 'A-NEW'];
  const open = await api('symbols');
  assert.deepEqual(namesIn(open), order);
  assert.deepEqual(
    open.symbols.map(({ beyond }) => beyond),
    ['es', 'var', 'none', 'none', null],
  );
  assert.deepEqual(namesIn(await api('symbols', { order: 'asc' })), [
    'GAIN',
    'NEAR',
    'PAST',
    'WORST',
    'A-NEW',
  ]);
  const found = await api('symbols', { search: 'a', sort: 'symbol', offset: 1, limit: 2 });
  assert.deepEqual([namesIn(found), found.matched, found.counts.beyondVar], [['GAIN', 'NEAR'], 4, 2]);

  await send(order.map((symbol) => close(TODAY, symbol)));
  const closed = await api('symbols');
  assert.deepEqual(namesIn(closed), order);
  assert.deepEqual(
    closed.symbols.map(({ lastBeyond }) => lastBeyond),
    ['es', 'var', 'none', 'none', null],
  );
  assert.deepEqual(closed.counts, { symbols: 5, beyondVar: 0, recovered: 0, lastBeyondVar: 2, unknown: 1 });
});

test('a crossing is remembered after the price has come back, at its own level and side, for a day', async (context) => {
  const { send, api } = await served(context);
  const [high, , , , low] = ofType(await send(history(BARS, 'A'), history(BARS)), 'forecast').at(-1).risk;
  await send(ticksOn(TODAY, [LAST.close * Math.exp(-(high.var + low.var) / 2), LAST.close]));
  const flags = async (choice) => {
    const { beyond, crossed, lastCrossed } = await api('symbol', { symbol: 'X', ...choice });
    return [beyond, crossed, lastCrossed];
  };
  assert.deepEqual(await flags({ level: 0.95 }), ['none', true, false]);
  assert.deepEqual(await flags({ level: 0.99 }), ['none', false, false]);
  assert.deepEqual(await flags({ level: 0.95, side: 'short' }), ['none', false, false]);
  const sorted = await api('symbols', { level: 0.95, sort: 'crossed' });
  assert.deepEqual([namesIn(sorted), sorted.counts.recovered], [['X', 'A'], 1]);
  await send(close(TODAY));
  assert.deepEqual(await flags({ level: 0.95 }), ['none', false, true]);
});

test("a symbol's horizon is the primary model's, and says so", async (context) => {
  const models = ['riskmetrics', 'riskmetrics:t(4)'];
  const { send, api } = await served(context, { models, horizon: 5, horizonPaths: 1000, monitoredDays: 5 });
  const events = await send(history(BARS), move('NEW', 0));
  const { horizon } = ofType(events, 'forecast').findLast(({ model }) => model === models[0]);
  const figure = horizon.risk.find(({ level, side }) => level === 0.95 && side === 'short');
  assert.deepEqual(
    (await api('symbol', { symbol: 'X', model: models[1], level: 0.95, side: 'short' })).horizon,
    {
      days: 5,
      model: models[0],
      var: figure.var,
      es: figure.es,
    },
  );
  assert.equal((await api('symbol', { symbol: 'NEW' })).horizon, null);
});

test('a VaR that is a gain has no share, and a breach of it still comes first', async (context) => {
  const { send, api } = await served(context, { models: ['garch:normal:mle'], levels: [0.6] });
  const rising = BARS.map((bar, day) => ({ ...bar, close: bar.close * Math.exp(0.01 * (day - 299)) }));
  await send(history(BARS, 'FLAT'), history(rising, 'RISING'), move('FLAT', -0.001), move('RISING', 0.001));
  const [first] = (await api('symbols')).symbols;
  assert.ok(first.var < first.loss && first.loss < 0);
  assert.deepEqual([first.symbol, first.varUsed, first.beyond], ['RISING', null, 'var']);
});

test('nothing shows before it is committed, nor for a symbol on two partitions', async (context) => {
  const { driver, monitor, send, api } = await served(context);
  await send(history(BARS));
  await driver.send(move('X', -0.2), close(TODAY));
  const reply = await api('symbol', { symbol: 'X' });
  assert.deepEqual([reply.asOf, reply.price, reply.days.at(-1).date], [LAST.date, LAST.close, LAST.date]);
  assert.ok(reply.lastVarUsed < 5);

  const other = new Driver();
  await other.send(history(BARS));
  await monitor.show(other.engine);
  const { symbols } = await api('symbols');
  assert.deepEqual(
    symbols.map((row) => [row.duplicated, row.price, row.var, row.zone]),
    [[true, null, null, null]],
  );
  assert.deepEqual((await api('symbol', { symbol: 'X' })).days, []);
});

test('any symbol can be asked for, and a wrong question is refused with the reason', async (context) => {
  const { send, api, url } = await served(context);
  await send(HOSTILE.flatMap((symbol) => move(symbol, 0)));
  for (const symbol of HOSTILE) assert.equal((await api('symbol', { symbol })).symbol, symbol);
  for (const [path, status, message] of [
    ['symbol?symbol=toString', 404, /no such symbol/],
    ['symbol?symbol=%E0%A4%A', 404, /no such symbol/],
    ['symbol', 400, /symbol is missing/],
    ['symbols?level=99', 400, /level must be one of 0.99, 0.975, 0.95/],
    ['symbols?levle=0.95', 400, /the parameters are model, level/],
    ['symbols?side=long&side=short', 400, /more than once/],
    ['symbols?model=__proto__', 400, /model must be one of riskmetrics/],
    ['symbols?sort=constructor', 400, /sort must be/],
    ['symbols?limit=1001', 400, /up to 1000/],
    ['symbols?offset=-1', 400, /whole number/],
  ]) {
    const response = await fetch(`${url}/api/${path}`);
    assert.deepEqual([response.status, response.headers.get('content-type')], [status, 'application/json']);
    assert.match((await response.json()).error, message);
  }
  assert.equal((await fetch(`${url}/api/symbols`, { method: 'POST' })).status, 405);
});
