import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { after, afterEach, before, describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { createProducer } from '#src/kafka/client/send.js';
import { assertSameList } from '../support/assertions.ts';
import { jsonLines, simulatedBars } from '../support/data.ts';
import { barMessages, history } from '../support/engine.ts';
import { Deployment, needsKafka } from '../support/kafka.ts';
import { killAll, succeeds, tailwatch, until } from '../support/process.ts';
import { API, isCommit, proxiedBroker } from '../support/proxy.ts';

const bars = simulatedBars(700);
const undisturbed = async (messages, ...flags) =>
  (await succeeds(['run', '--model', 'riskmetrics', ...flags], { input: jsonLines(messages) })).events;

describe('exactly once, on a real broker', needsKafka(), () => {
  let broker, proxy, viaProxy;
  before(async () => ({ broker, proxy, viaProxy } = await proxiedBroker({ 'log.cleaner.backoff.ms': 100 })));
  after(() => (proxy.close(), broker.destroy()));
  afterEach(killAll);

  /** A deployment that has committed a history, with its instance. */
  async function running(options = {}) {
    const deployment = await new Deployment(broker, options).createTopics();
    const sent = [];
    const send = (messages) => (sent.push(...messages), deployment.send(messages));
    await send([history(bars.slice(0, 30))]);
    const run = deployment.start(viaProxy);
    await deployment.drained();
    return { deployment, run, sent, send };
  }

  test('a kill at each step of a commit, or the loss of its answer, changes nothing', async () => {
    const { deployment, sent, send, run: first } = await running({ sessionTimeoutSeconds: 2 });
    const toEvents = (request) => request.includes(deployment.settings.eventsTopic);
    let run = first;
    let day = 30;
    for (const [api, options] of [
      [API.produce, { matches: toEvents }],
      [API.produce, { matches: toEvents, deliver: true }],
      [API.addOffsetsToTxn, {}],
      [API.endTxn, { matches: isCommit }],
      [API.endTxn, { matches: isCommit, deliver: true }],
    ]) {
      for (const isKilled of [true, false]) {
        const trapped = proxy.trap(api, options);
        await send(barMessages([bars[day++]]));
        const { cut } = await trapped;
        if (isKilled) await run.stop('SIGKILL');
        cut();
        if (isKilled) run = deployment.start(viaProxy);
        await run.ready();
        await send(barMessages([bars[day++]]));
        await deployment.drained();
      }
    }
    assertSameList(
      (await deployment.javaValues(deployment.settings.eventsTopic)).map((line) => JSON.parse(line)),
      await undisturbed(sent),
    );
  });

  test('an owner that is suspended in mid-commit, and wakes after the takeover, cannot commit', async () => {
    const { deployment, run: old, sent, send } = await running({ sessionTimeoutSeconds: 2 });
    const trapped = proxy.trap(API.endTxn, { matches: isCommit });
    await send(barMessages([bars[30]]));
    const commit = await trapped;
    old.child.kill('SIGSTOP');
    const successor = deployment.start();
    await send(barMessages([bars[31]]));
    await deployment.drained();

    commit.deliver();
    old.child.kill('SIGCONT');
    await old.until('it to rejoin', () => old.stderr.match(/assigned partitions/g).length > 1);
    await send(barMessages([bars[32]]));
    await deployment.drained();
    await old.until(
      'one owner',
      async () =>
        (await old.metric('volatility')).length + (await successor.metric('volatility')).length === 1,
    );
    assertSameList(await deployment.events(), await undisturbed(sent));
  });

  test("with two writers that abort in turn, the reader sees what Kafka's own consumer sees", async () => {
    const deployment = await new Deployment(broker).createTopics(['input']);
    const topic = deployment.settings.inputTopic;
    const producers = ['a', 'b'].map((name) =>
      createProducer(deployment.kafka, { transactionalId: `${topic}-${name}` }),
    );
    await Promise.all(producers.map((producer) => producer.connect()));
    // Long enough that fetches begin inside both transactions.
    const write = (sender, text) =>
      sender.send({ topic, messages: [{ key: Buffer.alloc(4), value: text.padEnd(300_000) }] });
    for (const [endA, endB] of [
      ['abort', 'abort'],
      ['commit', 'abort'],
      ['abort', 'commit'],
    ]) {
      const [a, b] = [await producers[0].transaction(), await producers[1].transaction()];
      for (let round = 0; round < 3; round++) await write(a, `a ${endA}`).then(() => write(b, `b ${endB}`));
      await b[endB]();
      await write(a, `a ${endA}`);
      await a[endA]();
    }
    await Promise.all(producers.map((producer) => producer.disconnect()));
    const java = (await deployment.javaValues(topic)).map((line) => line.trim());
    assert.deepEqual(java, [...new Array(4).fill('a commit'), ...new Array(3).fill('b commit')]);
    assert.deepEqual(
      (await deployment.records(topic)).map(({ value }) => value.trim()),
      java,
    );
  });

  test('state restores after hard compaction, with tombstones and aborted commits', async () => {
    const { deployment, sent, send, run: first } = await running({ window: 100 });
    const { stateTopic } = deployment.settings;
    await deployment.configure(stateTopic, {
      'cleanup.policy': 'compact',
      'segment.ms': 50,
      'min.cleanable.dirty.ratio': 0,
      'delete.retention.ms': 50,
    });
    let run = first;
    for (let day = 30; day < 690; day += 22) {
      const trapped = day % 5 === 0 && proxy.trap(API.endTxn, { matches: isCommit });
      await send(barMessages(bars.slice(day, day + 22)));
      if (trapped) (await trapped).cut();
      await deployment.drained();
      if (day % 7 !== 0) continue;
      await run.stop();
      run = deployment.start(viaProxy);
    }
    await until(
      'compaction',
      async () => (await deployment.records(stateTopic)).filter(({ key }) => key === 'summary').length < 4,
    );
    assert.ok(
      readdirSync(join(broker.folder, 'data', `${stateTopic}-0`)).filter((name) => name.endsWith('.log'))
        .length > 1,
    );
    await run.stop();
    deployment.start();
    await send(barMessages(bars.slice(690)));
    await deployment.drained();
    assertSameList(await deployment.events(), await undisturbed(sent, '--window', '100'));
  });

  test('state that is newer, damaged, gone or made for another input is refused and left untouched', async () => {
    const { deployment, run, send } = await running();
    const { stateTopic } = deployment.settings;
    await run.stop();
    await send(barMessages([bars[30]]));
    const [sound, eventCount] = [await deployment.records(stateTopic), (await deployment.events()).length];
    const daily = sound.findLast(({ key }) => key === 'X,daily');

    for (const [value, options, code, message] of [
      [
        daily.value.replace(/"version":\d+/, '"version":99'),
        {},
        1,
        /partition 0: .*format version 99.*left untouched/,
      ],
      [
        daily.value.replace('"levels":[0.99', '"levels":[0.98'),
        {},
        1,
        /damaged.*"X,daily" fails its checksum/,
      ],
      [null, {}, 1, /damaged.*"X,daily" is missing/],
      [daily.value, { inputTopic: 'another' }, 2, /was made with inputTopic .* not another/],
      [daily.value, { stateTopic: `${stateTopic}-new` }, 1, /state is empty, although the group .* has read/],
    ]) {
      await deployment.sendRecords(stateTopic, 0, [{ key: daily.key, value }]);
      const before = await deployment.records(stateTopic);
      const refused = await tailwatch(['run'], { env: deployment.env(options) });
      assert.equal(refused.code, code, refused.stderr);
      assert.match(refused.stderr, message);
      assertSameList(await deployment.records(stateTopic), before);
    }
    assert.equal((await deployment.events()).length, eventCount);
  });

  test('input that retention deleted unread stops the engine, unless it is told to go on', async () => {
    const { deployment, run, send } = await running();
    await run.stop();
    await send(barMessages(bars.slice(30, 33)));
    const topic = deployment.settings.inputTopic;
    await deployment.admin(async (admin) => {
      await admin.fetchTopicOffsets(topic);
      await admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '3' }] });
    });
    const refused = await tailwatch(['run'], { env: deployment.env() });
    assert.equal(refused.code, 1);
    assert.match(refused.stderr, /offsets 1 to 2 were deleted before they were read.*skipLostInput/);
    const allowed = deployment.start({ skipLostInput: true });
    await deployment.drained();
    assert.deepEqual(
      [await allowed.metric('lost_input_total'), (await deployment.events()).at(-1).asOf],
      [[2], bars[32].date],
    );
  });

  test('while a commit is stalled, the input waits and nothing uncommitted shows', async () => {
    const { deployment, run, send } = await running();
    await run.until('the first commit to show', async () => (await run.metric('commits_total'))[0] === 1);
    const trapped = proxy.trap(API.endTxn, { matches: isCommit });
    await send(barMessages([bars[30]]));
    const commit = await trapped;
    let fetches = 0;
    void proxy.trap(API.fetch, { matches: () => (fetches++, false) });
    await send(barMessages(bars.slice(31, 200)));
    await sleep(1500);
    assert.deepEqual([fetches, await run.metric('bars_total')], [0, [0]]);
    commit.deliver();
    await deployment.drained();
    assert.ok(fetches > 0);
  });

  test('without its broker an instance is neither ready nor healthy, and it recovers by itself', async () => {
    const { deployment, run, sent, send } = await running({ sessionTimeoutSeconds: 2 });
    await broker.stop('SIGKILL');
    await run.until('ill health', async () => (await run.get('/healthz')).status === 503);
    assert.deepEqual([(await run.get('/readyz')).status, await run.metric('ready')], [503, [0]]);
    const unreachable = await tailwatch(['run'], { env: deployment.env() });
    assert.equal(unreachable.code, 1);
    assert.match(unreachable.stderr, /cannot set up the topics on Kafka at 127.0.0.1/);

    await broker.start();
    await run.ready();
    await send(barMessages([bars[30]]));
    await deployment.drained();
    assert.equal((await run.get('/healthz')).status, 200);
    assertSameList(await deployment.events(), await undisturbed(sent));
  });
});
