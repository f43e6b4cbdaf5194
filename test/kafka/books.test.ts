import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { LocalBroker } from '#scripts/kafka/broker.js';
import { correlatedBars } from '../support/books.ts';
import { jsonLines, scratchFile } from '../support/data.ts';
import { barMessages, close, history, ofType, tick, ticksOn } from '../support/engine.ts';
import { Deployment, needsKafka } from '../support/kafka.ts';
import { killAll, succeeds, until } from '../support/process.ts';

const SYMBOLS = ['A', 'B', 'C', 'D', 'E', 'F'];
const PAST = 265;
const bars = correlatedBars(SYMBOLS, PAST + 30);
const histories = SYMBOLS.map((symbol) => history(bars[symbol].slice(0, PAST), symbol));
const OPTIONS = {
  window: 250,
  monitoredDays: 3,
  levels: [0.99, 0.9],
  partitions: 4,
  sessionTimeoutSeconds: 2,
};

/** Each symbol has holidays of its own, of which no market knows. */
const dayOf = (day) =>
  SYMBOLS.filter((_, i) => day === 29 || (day + i) % 9 !== 0).flatMap((symbol) => {
    const { date, close: price } = bars[symbol][PAST + day];
    return [...ticksOn(date, [price * 1.001, price, price], symbol), close(date, symbol)];
  });

const daily = (events) =>
  events
    .filter(({ book, when }) => book && when !== 'intraday')
    .toSorted((a, b) => a.book.localeCompare(b.book));

describe('books on Kafka', needsKafka(), () => {
  let broker;
  before(async () => (broker = await LocalBroker.create()));
  after(() => Promise.all([killAll(), broker?.destroy()]));

  test('two instances, of which the one with the books is killed, give the daily events of one process', async () => {
    const positions = scratchFile(
      'positions.csv',
      `book,symbol,value\n${SYMBOLS.map((symbol, i) => `all,${symbol},${1000 * (i - 2.5)}\n`).join('')}pair,A,100\npair,F,50\n`,
    );
    const days = Array.from({ length: 30 }, (_, day) => dayOf(day));
    const deployment = await new Deployment(broker, { ...OPTIONS, positions }).createTopics();
    const bookEvents = () => deployment.events(`${deployment.settings.group}.books`, 1);
    const instances = [deployment.start(), deployment.start()];
    for (const instance of instances)
      await instance.until('half of the partitions', () =>
        /partitions: \d, \d"[^]*restored/.test(instance.stderr),
      );
    const withBooks = () =>
      instances.find(({ stderr }) =>
        stderr
          .match(/assigned partitions: [^"]*/g)
          .at(-1)
          .includes('0'),
      );

    await deployment.send([...histories, ...days.slice(0, 8).flat()]);
    await until('some days', async () => ofType(await bookEvents(), 'outcome').length > 12);
    for (const [day, messages] of days.entries()) {
      if (day >= 8) await deployment.send(messages);
      if (day === 14) await withBooks().stop('SIGKILL');
    }

    const input = scratchFile('all.jsonl', jsonLines([...histories, ...days.flat()]));
    const expected = daily((await succeeds(['run', input], { env: deployment.env({ brokers: [] }) })).events);
    assert.equal(ofType(expected, 'outcome').length, 66);
    assert.ok(ofType(expected, 'breach').length > 0);
    await until('every day', async () => daily(await bookEvents()).length >= expected.length);
    const actual = await bookEvents();
    assert.deepEqual(daily(actual), expected);
    assert.equal(new Set(actual.map(({ id }) => id)).size, actual.length);
    await killAll();
  });

  test('positions come live from a topic, and the clock confirms a breach and ends a wait', async () => {
    const books = [{ name: 'desk', varLimit: 5000 }];
    const deployment = new Deployment(broker, {
      ...OPTIONS,
      positionsTopic: 'positions',
      bookDeadlineSeconds: 2,
      books,
    });
    const hold = (key, fields) =>
      deployment.sendRecords('positions', 0, [{ key, value: fields && JSON.stringify(fields) }]);
    const bookEvents = () => deployment.events(`${deployment.settings.group}.books`, 1);
    const next = (what, isIt) => until(what, async () => (await bookEvents()).find(isIt));
    let engine = await deployment.start().ready();
    await deployment.send(histories);
    await deployment.drained();

    await hold('desk,A', { value: 1000 });
    await next('a forecast', ({ type, gross }) => type === 'forecast' && gross === 1000);
    await hold('desk,B', { book: 'desk', symbol: 'B', quantity: 1e4 });
    await next('a breach of the limit', ({ when }) => when === 'limit');
    await hold('desk', { book: 'desk', symbol: 'C', value: 1 });
    await hold('desk,A', { value: 'much' });
    await next('the rejections', ({ detail }) => /value "much" is not a number/.test(detail));

    const { date } = bars.A[PAST];
    await deployment.send(new Array(3).fill(tick(`${date}T12:00`, 0.9 * bars.A[PAST - 1].close, 'A')));
    const breach = await next('an intraday breach', ({ when }) => when === 'intraday');
    assert.equal(Math.round(breach.loss), 100);
    await engine.until(
      'its metric',
      async () =>
        (await engine.metric('book_breach', { when: 'intraday', figure: 'loss' }))[0] === breach.loss,
    );

    await deployment.send(barMessages([bars.A[PAST]], 'A'));
    const late = await next('the deadline', ({ type, asOf }) => type === 'forecast' && asOf === date);
    assert.deepEqual([late.positions, late.leftOut], [2, { 'stale-price': 1 }]);

    await engine.stop();
    await hold('desk,B', null);
    engine = await deployment.start().ready();
    assert.deepEqual(await engine.metric('book_gross_value'), [1000]);
    assert.deepEqual(
      ofType(await bookEvents(), 'rejected').map(({ position }) => position),
      [2, 3],
    );
  });
});
