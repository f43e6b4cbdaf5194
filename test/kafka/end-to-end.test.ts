import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, afterEach, before, describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { LocalBroker } from '#scripts/kafka/broker.js';
import { PartitionReader } from '#src/kafka/client/partition-reader.js';
import { homePartitioner } from '#src/kafka/client/client.js';
import { assertSameList } from '../support/assertions.ts';
import {
  barsCsv,
  csvRows,
  dataPath,
  jsonLines,
  needsData,
  readBars,
  scratchFile,
  simulatedBars,
} from '../support/data.ts';
import { close, history, ofType, ohlc, tick, ticksOn } from '../support/engine.ts';
import { bySymbol, Deployment, needsKafka } from '../support/kafka.ts';
import { closingSoon } from '../support/markets.ts';
import { killAll, succeeds, Tailwatch, tailwatch } from '../support/process.ts';
import { localFeed } from '../support/socket.ts';

describe('through a real broker', needsKafka(), () => {
  let broker;
  before(async () => (broker = await LocalBroker.create()));
  after(() => broker.destroy());
  afterEach(killAll);

  test(
    "533,000 real ticks give pandas's bars, every model's forecasts and the metrics, as a file run does",
    needsData(),
    async () => {
      const models = ['ensemble', 'riskmetrics', 'garch', 'gjr', 'kernel-garch'];
      const names = {
        group: 'tailwatch',
        inputTopic: 'tailwatch.ticks',
        eventsTopic: 'tailwatch.events',
        rejectedTopic: 'tailwatch.rejected',
        stateTopic: 'tailwatch.state',
      };
      const defaults = new Deployment(broker, { ...names, partitions: 4 });
      const past = scratchFile(
        'EURUSD.csv',
        barsCsv(readBars(dataPath('panel/eurusd.csv')).filter(({ date }) => date < '2014-05-01')),
      );
      const ticks = dataPath('ticks/eurusd_quotes.csv.gz');
      const run = new Tailwatch(['run', '--brokers', broker.address, '--market', 'fx']);
      await succeeds(['feed', past, ticks, '--brokers', broker.address]);
      await defaults.drained();

      const events = await defaults.events();
      const expected = csvRows(readFileSync(dataPath('ticks/eurusd_expected_bars.csv'), 'utf8'));
      assert.deepEqual(
        ohlc(events.filter((event) => !event.history)),
        expected.map((bar) => [bar.date, bar.open, bar.high, bar.low, bar.close]),
      );
      assert.deepEqual(await defaults.events(names.rejectedTopic), []);
      const last = ofType(events, 'forecast').filter(({ asOf }) => asOf === '2014-05-16');
      assert.deepEqual(
        last.map(({ model }) => model),
        models,
      );

      await run.until(
        'the last commit to show',
        async () => (await run.metric('bars_total'))[0] === expected.length,
      );
      for (const { model, risk } of last) {
        const labels = { symbol: 'EURUSD', model };
        assert.deepEqual(
          await run.metric('var', labels),
          risk.map((limit) => limit.var),
        );
        assert.deepEqual(
          await run.metric('es', labels),
          risk.map((limit) => limit.es),
        );
        assert.deepEqual(await run.metric('tested_days', labels), new Array(6).fill(250));
        assert.equal((await run.metric('christoffersen_p_value', labels)).length, 18);
        const breaches = ofType(events, 'breach').filter(
          (breach) => breach.model === model && breach.when === 'close',
        );
        assert.equal(
          (await run.metric('exceedances_total', labels)).reduce((a, b) => a + b),
          breaches.length,
        );
      }
      assert.equal(
        (await run.metric('ticks_total')).reduce((a, b) => a + b),
        532_903,
      );
      assert.equal(await run.stop(), 0);
      assertSameList((await succeeds(['run', ticks, '--history', past, '--market', 'fx'])).events, events);
    },
  );

  test('a history too long for one message, and one of returns alone, arrive as a file run reads them', async () => {
    const deployment = new Deployment(broker, { monitoredDays: 5 });
    const bars = simulatedBars(5000);
    const returns = bars
      .slice(0, 100)
      .map(({ date, close: price }) => ({ date, log_return: (price - 100) / 1000 }));
    const files = [scratchFile('LONG.csv', barsCsv(bars)), scratchFile('RETURNS.csv', barsCsv(returns))];
    const histories = files.flatMap((file) => ['--history', file]);
    await deployment.start({}, histories).ready();
    await deployment.drained();
    assert.equal((await deployment.records(deployment.settings.inputTopic)).length, 3);
    assertSameList(
      await deployment.events(),
      (await succeeds(['run', ...histories, '--model', 'riskmetrics', '--monitored-days', '5'])).events,
    );
  });

  test('`feed` closes the last day of its file and no later one, with the zone that it was given', async () => {
    const deployment = await new Deployment(broker).createTopics();
    const zoneless = (date) =>
      scratchFile('ticks.jsonl', jsonLines([{ symbol: 'X', time: `${date}T22:00:00`, price: 5 }]));
    const feed = (date, ...flags) =>
      succeeds(['feed', zoneless(date), '--time-zone', 'America/New_York', ...flags], {
        env: deployment.env(),
      });
    await feed('2021-06-01');
    await feed('2021-06-03', '--keep-open');
    await feed('2021-06-02');
    deployment.start();
    await deployment.drained();
    assert.deepEqual(ohlc(await deployment.events()), [['2021-06-02', 5, 5, 5, 5]]);
  });

  test("a vendor's raw records, and what `feed` publishes of its websocket, each count once", async (context) => {
    const trades = (...pairs) => ({
      type: 'trade',
      data: pairs.map(([s, p, c]) => ({ s, p, c, t: Date.parse('2024-01-12T15:00Z'), v: 1 })),
    });
    const deployment = await new Deployment(broker, { preset: 'finnhub', workers: 0 }).createTopics();
    const { inputTopic, rejectedTopic } = deployment.settings;
    const oddLot = ['B', 19.9, ['1', '12']];
    const address = await localFeed(context, (socket) =>
      [{ type: 'ping' }, trades(['A', 10], ['B', 20], oddLot, ['B', -1])].forEach(socket.say),
    );
    const run = deployment.start();
    const feed = new Tailwatch(['feed', address], deployment.env());
    await feed.until('its records', async () => (await deployment.records(inputTopic)).length === 4);
    assert.equal(await feed.stop(), 0);
    assert.deepEqual(
      (await deployment.records(inputTopic)).map(({ key }) => key),
      ['A', 'B', 'B', 'B'],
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

  test('one batch of 140,000 records is read', async () => {
    const deployment = await new Deployment(broker).createTopics();
    const tuning = { 'batch.size': 2e7, 'max.request.size': 2e7, 'linger.ms': 60_000 };
    await deployment.javaSend(jsonLines(ticksOn('2021-06-01', [5])).repeat(140_000), 'gzip', tuning);
    const reader = new PartitionReader(deployment.kafka, 0);
    const { records } = await reader
      .fetch(deployment.settings.inputTopic, 0, 100)
      .finally(() => reader.close());
    assert.equal(records[139_999].batchContext, records[0].batchContext);
    await deployment.send([close()]);
    deployment.start();
    await deployment.drained();
    assert.deepEqual(
      (await deployment.events()).map(({ ticks }) => ticks),
      [140_000],
    );
  });

  test('bad input goes to its own topic with the reason and the original, is counted, and stops nothing', async () => {
    const deployment = await new Deployment(broker, { maxSymbols: 1, maxMessageBytes: 500 }).createTopics();
    const [a, b, c, d] = ticksOn('2021-06-02', [100, 1000, 100, 101]);
    const bad = [
      ['malformed', '{"symbol":'],
      ['missing-field', { symbol: 'X' }],
      ['non-positive-price', { ...a, price: 0 }],
      ['invalid-price', { ...a, price: 'n/a' }],
      ['late', tick('2021-06-01T12:00:00', 100)],
      ['future', tick(new Date(Date.now() + 600_000).toISOString(), 100)],
      ['oversized', { ...a, note: 'x'.repeat(500) }],
      ['too-many-symbols', { ...a, symbol: 'Y' }],
      ['time-jump', tick('2022-06-01T12:00:00', 100)],
      ['price-jump', b],
    ];
    const run = deployment.start();
    await deployment.send([a, ...bad.map(([, message]) => message), c]);
    await deployment.sendRecords(deployment.settings.inputTopic, 0, [{ key: 'X', value: null }]);
    await deployment.send([d, close()]);
    await deployment.drained();
    const rejected = await deployment.events(deployment.settings.rejectedTopic);
    assert.deepEqual(
      rejected.map(({ reason, original }) => [reason, original]),
      [...bad.map(([reason, message]) => [reason, jsonLines([message]).trim()]), ['malformed', '']],
    );
    assert.deepEqual(ohlc(await deployment.events()), [['2021-06-02', 100, 101, 100, 101]]);
    await run.until(
      'the counts',
      async () => (await run.metric('rejected_total', { reason: 'malformed' }))[0] === 2,
    );
    assert.deepEqual(await run.metric('rejected_total', { reason: 'price-jump' }), [1]);
  });

  test('a quiet feed closes its day by the clock, in a way that a replay repeats', async () => {
    const { markets, liveTime, closeMs } = closingSoon(6);
    const options = { markets, market: 'soon', graceSeconds: 0.5 };
    const deployment = await new Deployment(broker, options).createTopics();
    const direct = await new Deployment(broker, { ...options, writeCloses: false }).createTopics();
    for (const each of [deployment, direct])
      await each.send([tick('2021-06-01T12:00:00', 5, 'REPLAYED'), tick(liveTime, 7)]);
    const [run] = [deployment.start(), direct.start()];
    for (const each of [deployment, direct])
      await run.until('the bar', async () => (await each.events()).length > 0);
    assert.ok(Date.now() > closeMs);
    assert.equal((await direct.records(direct.settings.inputTopic)).length, 2);

    await deployment.send([tick(liveTime, 7.1)]);
    const replay = new Deployment(broker, { ...options, inputTopic: deployment.settings.inputTopic });
    replay.start();
    for (const each of [deployment, replay]) {
      await each.drained();
      assert.deepEqual(
        (await each.events()).map(({ symbol, ticks }) => [symbol, ticks]),
        [['X', 1]],
      );
      assert.deepEqual(
        (await each.events(each.settings.rejectedTopic)).map(({ reason }) => reason),
        ['late'],
      );
    }
  });

  test('a backlog after an outage never closes a day early, however long it takes to read', async () => {
    const { markets, liveTime, closeMs } = closingSoon(1);
    const deployment = await new Deployment(broker, {
      markets,
      market: 'soon',
      graceSeconds: 0,
      writeCloses: false,
    }).createTopics();
    // An open transaction holds back what follows it, as a slow read would.
    const producer = deployment.kafka.producer({
      transactionalId: 'slow-feed',
      createPartitioner: () => () => 0,
    });
    await deployment.send([tick(liveTime, 7)]);
    await producer.connect();
    const transaction = await producer.transaction();
    await transaction.send({
      topic: deployment.settings.inputTopic,
      messages: [{ value: JSON.stringify(tick(liveTime, 7.1)) }],
    });
    await deployment.send(new Array(30_000).fill(tick(liveTime, 7.2)));
    const run = await deployment.start().ready();
    await sleep(Math.max(8000, closeMs - Date.now()));
    assert.deepEqual([await deployment.events(), await run.metric('input_lag')], [[], [30_001]]);

    await transaction.commit();
    await producer.disconnect();
    await run.until('the bar', async () => (await deployment.events()).length > 0);
    assert.deepEqual(
      (await deployment.events()).map((bar) => [bar.ticks, bar.close]),
      [[30_002, 7.2]],
    );
  });

  test('a symbol on two partitions is reported, and its figures are withheld', async () => {
    const deployment = await new Deployment(broker, { partitions: 2 }).createTopics();
    for (const partition of [0, 1]) await deployment.send([history(simulatedBars(30))], partition);
    const run = deployment.start();
    await run.until('the report', async () => (await run.metric('duplicated_symbols'))[0] === 1);
    assert.deepEqual([await run.metric('misplaced_symbols'), await run.metric('var')], [[1], []]);
    assert.match(run.stderr, /X is on two partitions/);
  });

  test('instances share the partitions, drop the metrics of those they lose, and go on from each other', async () => {
    const deployment = await new Deployment(broker, { partitions: 2 }).createTopics();
    const symbols = [0, 1].map((partition) =>
      ['A', 'B', 'C', 'D', 'E'].find((symbol) => homePartitioner(2)(symbol) === partition),
    );
    const bars = simulatedBars(60);
    const phases = [
      symbols.map((symbol) => history(bars.slice(0, 50), symbol)),
      ...bars.slice(50, 52).map((bar) => symbols.flatMap((symbol) => ticksOn(bar.date, [bar.close], symbol))),
    ];
    const shown = (run, count) =>
      run.until(`${count} symbols`, async () => (await run.metric('volatility')).length === count);

    const first = deployment.start();
    await deployment.send(phases[0]);
    await shown(first, 2);
    const second = await deployment.start().ready();
    // Readiness means that the state is there.
    assert.equal((await second.metric('volatility')).length, 1);
    await shown(first, 1);
    assert.equal((await first.metric('input_lag')).length, 1);
    await deployment.send(phases[1]);
    assert.equal(await first.stop(), 0);
    await shown(second, 2);
    await deployment.send(phases[2]);
    await deployment.drained();
    const expected = await succeeds(['run', '--keep-open', '--model', 'riskmetrics'], {
      input: jsonLines(phases.flat()),
    });
    assertSameList(bySymbol(await deployment.events()), bySymbol(expected.events));
  });

  test('topics that would lose or misplace data are refused, with what to change', async () => {
    for (const [topic, numPartitions, policy, message] of [
      ['stateTopic', 2, 'delete', /\.state has cleanup.policy=delete.*set it to compact/],
      ['stateTopic', 2, 'compact,delete', /set it to compact/],
      ['eventsTopic', 2, 'compact', /\.events has cleanup.policy=compact.*set it to delete/],
      ['rejectedTopic', 3, 'delete', /same number of partitions, but .*\.rejected has 3/],
    ]) {
      const deployment = await new Deployment(broker, { partitions: 2 }).createTopics(['input']);
      const wrong = {
        topic: deployment.settings[topic],
        numPartitions,
        configEntries: [{ name: 'cleanup.policy', value: policy }],
      };
      await deployment.admin((admin) => admin.createTopics({ topics: [wrong], waitForLeaders: false }));
      const run = await tailwatch(['run'], { env: deployment.env() });
      assert.equal(run.code, 2);
      assert.match(run.stderr, message);
    }
  });
});
