import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { LocalBroker } from '#scripts/kafka/broker.js';
import { ofType, close } from '../support/engine.ts';
import { Deployment, needsKafka } from '../support/kafka.ts';
import { killAll, Tailwatch } from '../support/process.ts';
import { localFeed } from '../support/socket.ts';

const trades = (...pairs) => ({
  type: 'trade',
  data: pairs.map(([s, p]) => ({ s, p, t: Date.parse('2024-01-12T15:00Z'), v: 1 })),
});

describe("a vendor's feed through a real broker", needsKafka(), () => {
  let broker;
  before(async () => (broker = await LocalBroker.create()));
  after(() => killAll().then(() => broker.destroy()));

  test('its raw records, and what `feed` publishes of its websocket, each count once', async (context) => {
    const deployment = await new Deployment(broker, { preset: 'finnhub', workers: 0 }).createTopics();
    const { inputTopic, rejectedTopic } = deployment.settings;
    const address = await localFeed(context, (socket) =>
      [{ type: 'ping' }, trades(['A', 10], ['B', 20], ['B', -1])].forEach(socket.say),
    );
    const run = deployment.start();
    const feed = new Tailwatch(['feed', address], deployment.env());
    await feed.until('its records', async () => (await deployment.records(inputTopic)).length === 3);
    assert.equal(await feed.stop(), 0);
    assert.deepEqual(
      (await deployment.records(inputTopic)).map(({ key }) => key),
      ['A', 'B', 'B'],
    );

    const raw = [trades(['A', 10.1], ['B', -2], ['B', -2], ['A', 10.2]), { type: 'ping' }].map((each) =>
      JSON.stringify(each),
    );
    await deployment.send([...raw, close(undefined, 'A'), close(undefined, 'B'), raw[1]]);
    await deployment.drained();
    assert.equal(await run.stop(), 0);
    const bars = ofType(await deployment.events(), 'bar');
    assert.deepEqual(
      bars.map((bar) => [bar.symbol, bar.open, bar.close, bar.ticks]),
      [
        ['A', 10, 10.2, 3],
        ['B', 20, 20, 1],
      ],
    );
    const rejected = await deployment.events(rejectedTopic);
    assert.deepEqual(
      rejected.map(({ reason }) => reason),
      new Array(3).fill('non-positive-price'),
    );
    assert.equal(new Set(rejected.map(({ id }) => id)).size, 3);
  });
});
