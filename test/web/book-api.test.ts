import assert from 'node:assert/strict';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { quietCloses } from '#src/sources/close-messages.js';
import { assertClose } from '../support/assertions.ts';
import { dateAfter, slow } from '../support/data.ts';
import { close, tick } from '../support/engine.ts';
import { metricValues } from '../support/process.ts';
import { AS_OF, BOOK_BARS, eventsOf, moved, OPEN_DAY, servedBooks } from './served-books.ts';
import { HOSTILE, served } from './served.ts';

const namesIn = ({ books }) => books.map(({ book }) => book);

test(
  "a book has its events' figures at every level, and the profit of its prices",
  slow(),
  async (context) => {
    const options = { horizon: 5, horizonPaths: 1000, books: [{ name: 'desk', currency: 'EUR' }] };
    const { events, send, api } = await servedBooks(context, { desk: { A: 1e6, B: -9e5, C: 1e5 } }, options);
    await send(moved('A', -0.002), moved('B', 0.001));
    const forecast = eventsOf(events, 'forecast', 'desk').at(-1);
    const outcomes = eventsOf(events, 'outcome', 'desk');
    const { positions } = eventsOf(events, 'contributions', 'desk').at(-1);
    for (const [i, { level, ...risk }] of forecast.risk.entries()) {
      const reply = await api('book', { book: 'desk', level });
      const { var: aheadVar, es: aheadEs } = forecast.horizon.risk[i];
      assert.deepEqual(reply, {
        ...reply,
        ...risk,
        ...{ level, model: 'riskmetrics', currency: 'EUR', asOf: AS_OF, gross: 2e6, net: 2e5, coverage: 1 },
        scenarios: forecast.scenarios,
        horizon: { days: 5, var: aheadVar, es: aheadEs, tooFewScenarios: false },
        testedDays: outcomes.length,
        exceedances: outcomes.filter((day) => day.risk[i].exceeded).length,
        positions: positions
          .map(({ symbol, value, es }) => ({ symbol, value, es: es[i], leftOut: null }))
          .sort((a, b) => Math.abs(b.es) - Math.abs(a.es)),
      });
      assertClose(reply.profit, -2000 - 900, 1e-6);
      assertClose(reply.varUsed, 2900 / risk.var, 1e-6);
      assertClose(reply.lastVarUsed, -outcomes.at(-1).profit / outcomes.at(-1).risk[i].var, 1e-12);
      assert.deepEqual(
        reply.days.map((day) => [day.date, day.profit, day.var, day.es, day.beyond !== 'none']),
        outcomes.map((day) => [day.date, day.profit, day.risk[i].var, day.risk[i].es, day.risk[i].exceeded]),
      );
      assert.deepEqual({ ...reply, ...(await api('books', { level })).books[0] }, reply);
    }
  },
);

test('a book without a forecast has nulls in the promised fields, and never a zero risk', async (context) => {
  const { api, wait } = await servedBooks(context, { new: { ABSENT: 5 }, young: { YOUNG: 7 } });
  const unknown =
    'currency profit coverage asOf var es varUsed beyond lastVarUsed lastBeyond exceedances zone';
  const nulls = (names) => Object.fromEntries(names.split(' ').map((name) => [name, null]));
  assert.deepEqual(await api('book', { book: 'new' }), {
    ...{ simulated: false, notReady: null, model: 'riskmetrics', level: 0.99, book: 'new' },
    ...nulls(`${unknown} gross net scenarios diversification horizon positionCount`),
    ...{ tooFewScenarios: false, crossed: false, lastCrossed: false, testedDays: 0 },
    current: {
      level: 0.99,
      ...nulls('var coverage limit'),
      tooFewScenarios: false,
      crossed: false,
      changed: false,
    },
    ...{ leftOut: {}, positions: [], days: [] },
  });
  await wait(601);
  const young = await api('book', { book: 'young' });
  assert.deepEqual(young, {
    ...young,
    ...nulls('profit var es beyond diversification'),
    ...{ asOf: AS_OF, coverage: 0, leftOut: { 'short-history': 1 } },
    positions: [{ symbol: 'YOUNG', value: 7, es: null, leftOut: 'short-history' }],
  });
});

test("the limit is held against today's positions at its own level, and its breach is remembered", async (context) => {
  const options = { books: [{ name: 'desk', varLimit: 1e5 }] };
  const { api, hold } = await servedBooks(context, { desk: { A: 1e6 } }, options);
  const [before, atLimitLevel] = await Promise.all(
    [0.95, 0.99].map((level) => api('book', { book: 'desk', level })),
  );
  await hold({ desk: { A: 1e7, ABSENT: 1e7 } });
  const { current, ...after } = await api('book', { book: 'desk', level: 0.95 });
  assertClose(current.var, 10 * atLimitLevel.var, 1e-6);
  assert.deepEqual(current, {
    ...current,
    level: 0.99,
    limit: 1e5,
    coverage: 0.5,
    crossed: true,
    changed: true,
  });
  assert.deepEqual({ ...after, current: before.current }, before);
  await hold({ desk: { A: 1e6 } });
  const back = (await api('book', { book: 'desk' })).current;
  assert.deepEqual([back.var, back.crossed], [atLimitLevel.var, true]);
});

test('the book nearest its VaR comes first, and a crossing outlasts the loss', async (context) => {
  const books = { a: { ABSENT: 1 }, calm: { B: 1e6, C: 1e3 }, hit: { A: 1e3 } };
  const { api, send, wait } = await servedBooks(context, books);
  await send(moved('A', -0.08), moved('B', -0.001));
  await wait(3);
  assert.deepEqual(namesIn(await api('books')), ['hit', 'calm', 'a']);
  const paged = await api('books', { sort: 'book', offset: 1, limit: 1 });
  assert.deepEqual([namesIn(paged), paged.bookCount], [['calm'], 3]);
  const flags = async () => {
    const { beyond, crossed, lastCrossed } = await api('book', { book: 'hit' });
    return [beyond, crossed, lastCrossed];
  };
  assert.deepEqual(await flags(), ['es', true, false]);
  await send(moved('A', 0, 20));
  assert.deepEqual(await flags(), ['none', true, false]);
  await send(close(OPEN_DAY, 'A'));
  assert.deepEqual(await flags(), ['none', false, true]);
});

test('2,000 positions come a page at a time, those left out first and largest first', async (context) => {
  const absent = Object.fromEntries(Array.from({ length: 1999 }, (_, i) => [`S${i}`, -1 - i]));
  const { api, wait } = await servedBooks(context, { big: { A: 1e6, ...absent } });
  await wait(601);
  const first = await api('book', { book: 'big' });
  assert.deepEqual(
    [first.positionCount, first.leftOut, first.positions.length, first.positions[0].symbol],
    [2000, { 'no-forecast': 1999 }, 100, 'S1998'],
  );
  assertClose(first.coverage, 1e6 / (1e6 + (1999 * 2000) / 2), 1e-12);
  const { positions } = await api('book', { book: 'big', offset: 1999, limit: 5 });
  assert.deepEqual(positions, [{ symbol: 'A', value: 1e6, es: first.es, leftOut: null }]);
});

test('any book can be asked for, and a wrong question is refused with the reason', async (context) => {
  const { api, url } = await servedBooks(
    context,
    Object.fromEntries(HOSTILE.map((name) => [name, { Z: 1 }])),
  );
  for (const book of HOSTILE) assert.equal((await api('book', { book })).book, book);
  for (const [path, status, message] of [
    ['book?book=toString', 404, /no such book/],
    ['book', 400, /book is missing/],
    ['book?book=..&limit=1001', 400, /up to 1000/],
    ['books?side=short', 400, /the parameters are level/],
    ['books?level=0.975', 400, /level must be one of 0.99, 0.95/],
  ]) {
    const response = await fetch(`${url}/api/${path}`);
    assert.equal(response.status, status);
    assert.match((await response.json()).error, message);
  }
  const { bookCount, books } = await (await served(context)).api('books');
  assert.deepEqual([bookCount, books], [0, []]);
});

test('an incomplete day is named, and its correction reaches the API and the metrics at once', async (context) => {
  const { driver, monitor, send, api } = await servedBooks(context, { desk: { A: 1000, B: 3000 } });
  const metric = async (name, labels = {}) => metricValues(await text(monitor.scrape()), name, labels);
  const bar = (symbol, date) => ({ type: 'bar', symbol, date, close: BOOK_BARS[symbol].at(-1).close });
  for (let minute = 10; minute < 30; minute++) {
    driver.nowMs = Date.parse(`${OPEN_DAY}T10:${minute}Z`);
    await send(tick(`${OPEN_DAY}T10:${minute}`, 0.5 * bar('A').close, 'A'));
  }
  driver.nowMs += 2 * 86_400_000;
  await send(
    quietCloses(driver.engine, driver.nowMs).map((envelope) => envelope.text),
    bar('B', OPEN_DAY),
  );
  const marked = await api('book', { book: 'desk' });
  assert.deepEqual([marked.coverage, marked.incomplete, marked.days.at(-1).incomplete], [0.75, ['A'], ['A']]);
  assert.deepEqual(await metric('book_incomplete_value', { symbol: 'A' }), [1000]);
  assert.deepEqual(await metric('book_breach', { when: 'close', figure: 'loss' }), [500]);

  await send(['A', 'B'].map((symbol) => bar(symbol, dateAfter(OPEN_DAY, 1))));
  await send(bar('A', OPEN_DAY));
  const mended = await api('book', { book: 'desk' });
  assert.deepEqual(
    [mended.exceedances, mended.days.at(-2).profit, mended.days.at(-2).coverage],
    [marked.exceedances - 1, 0, 1],
  );
  assert.deepEqual(await metric('book_incomplete_value'), []);
  assert.deepEqual(await metric('book_breach', { when: 'close' }), []);
  assert.deepEqual(await metric('book_exceedances_total', { level: '0.99' }), [0]);
});
