import assert from 'node:assert/strict';
import { after, afterEach, before, describe, test } from 'node:test';
import { homePartitioner } from '#src/kafka/client/client.js';
import { dateAfter, jsonLines, scratchFile, simulatedBars } from '../support/data.ts';
import { barMessages, close, Driver, history, ofType, ticksOn } from '../support/engine.ts';
import { Deployment, needsKafka } from '../support/kafka.ts';
import { figures, remove, rename } from '../support/names.ts';
import { killAll, succeeds, until } from '../support/process.ts';
import { API, isCommit, proxiedBroker } from '../support/proxy.ts';

const homeOf = homePartitioner(2);
/** Names that go to partition 0 and 1 in turn. */
const NAMES = Array.from({ length: 8 }, (_, i) =>
  [...'ABCDEFGHIJ'].map((letter) => letter + i).find((name) => homeOf(name) === i % 2),
);

describe('rename and remove, on a real broker', needsKafka(), () => {
  let broker, proxy, viaProxy;
  before(async () => ({ broker, proxy, viaProxy } = await proxiedBroker()));
  after(() => (proxy.close(), broker.destroy()));
  afterEach(killAll);

  async function storedKeys(deployment) {
    const records = await deployment.records(deployment.settings.stateTopic);
    const latest = new Map(records.map(({ key, value }) => [key, value]));
    return [...latest].filter(([, value]) => value !== undefined).map(([key]) => key);
  }

  test('a symbol moves between two instances exactly once, whichever is killed in mid-commit', async () => {
    // So long a window takes several parts.
    const options = { window: 10_000, monitoredDays: 2 };
    const bars = simulatedBars(9010).map((bar, i) => ({ ...bar, date: dateAfter('1990-01-01', i) }));
    const deployment = new Deployment(broker, { ...options, partitions: 2, sessionTimeoutSeconds: 3 });
    await deployment.createTopics();
    const runs = [deployment.start(viaProxy), deployment.start(viaProxy)];
    const ownerOf = (partition) =>
      until('each instance to have one partition', () =>
        runs.find(({ stderr }) =>
          stderr
            .match(/assigned partitions: [^"]*/g)
            ?.at(-1)
            .endsWith(`: ${partition}`),
        ),
      );
    await deployment.send([history(bars.slice(0, 9000), NAMES[0])]);

    const isHandover = (request) => request.includes(',handover,');
    const isInstalling = (request) => request.includes('"type":"renamed"');
    const faults = [
      { api: API.produce, matches: isHandover, deliver: true },
      { api: API.endTxn, matches: isCommit, deliver: true },
      { api: API.produce, matches: isInstalling, deliver: true, isReceiver: true },
    ];
    for (const [i, { api, isReceiver, ...trap }] of faults.entries()) {
      const [from, to] = NAMES.slice(i);
      await deployment.send(barMessages([bars[9000 + i]], to));
      const victim = await ownerOf(homeOf(isReceiver ? to : from));
      await deployment.drained();
      const trapped = proxy.trap(api, trap);
      await deployment.send([rename(from, to), rename(from, to)]);
      const { cut } = await trapped;
      await victim.stop('SIGKILL');
      cut();
      runs.splice(runs.indexOf(victim), 1, deployment.start(viaProxy));
      await until('the new name', async () =>
        ofType(await deployment.events(), 'renamed').some(({ symbol }) => symbol === to),
      );
    }
    await deployment.send(barMessages(bars.slice(9003), NAMES[3]));
    await deployment.drained();

    const events = (await deployment.events()).sort(
      (a, b) => NAMES.indexOf(a.symbol) - NAMES.indexOf(b.symbol),
    );
    const expected = await new Driver(options).send(
      history(bars.slice(0, 9000)),
      barMessages(bars.slice(9000)),
    );
    for (const type of ['forecast', 'outcome'])
      assert.deepEqual(figures(events, type), figures(expected, type));
    assert.deepEqual(
      ofType(events, 'renamed').map(({ from }) => from),
      NAMES.slice(0, 3),
    );
    assert.equal(new Set(events.map(({ id }) => id)).size, events.length);
    assert.deepEqual(await deployment.events(deployment.settings.rejectedTopic), []);
    const owners = new Set((await storedKeys(deployment)).map((key) => key.split(',')[0]));
    assert.deepEqual(owners, new Set(['summary', '', NAMES[3]]));
  });

  test('a file through feed ends with its last day closed under the new name, past a mapping and a damaged record', async () => {
    const [from, to, gone, taken] = NAMES;
    const bars = simulatedBars(41);
    const { date, close: price } = bars[40];
    const past = (symbol) => history(bars.slice(0, 40), symbol);
    const messages = [past(from), past(gone), past(taken), ...ticksOn(date, [price, price], from)];
    const deployment = await new Deployment(broker, { partitions: 2 }).createTopics();
    const { inputTopic, stateTopic, rejectedTopic } = deployment.settings;
    const feed = (name, given) =>
      succeeds(['feed', scratchFile(name, jsonLines(given))], { env: deployment.env() });
    await deployment.sendRecords(inputTopic, 1, [{ key: `,handover,${stateTopic}`, value: '{"version":1,' }]);
    await feed('names.jsonl', [...messages, rename(from, to), rename(gone, taken)]);
    const run = deployment.start({ preset: 'binance', maxMessageBytes: 4000 });
    const rejected = await until('the state to come back', async () => {
      const found = await deployment.events(rejectedTopic);
      return found.length === 2 && found;
    });
    assert.deepEqual(
      rejected.map(({ reason }) => reason),
      ['conflict', 'malformed'],
    );
    await deployment.send([remove(gone)]);
    await deployment.drained();

    const events = await deployment.events();
    const expected = await new Driver().send(past('X'), ticksOn(date, [price, price]), close());
    const last = ofType(events, 'forecast').findLast(({ symbol }) => symbol === to);
    assert.deepEqual([last.asOf, last.risk], [date, expected.at(-1).risk]);
    assert.equal(ofType(events, 'removed')[0].lastDate, bars[39].date);
    assert.ok((await storedKeys(deployment)).every((key) => !key.includes(gone)));
    await until('the metrics', async () => (await run.metric('symbols'))[0] === 2);
    assert.deepEqual(
      [await run.metric('var', { symbol: from }), await run.metric('var', { symbol: gone })],
      [[], []],
    );
  });
});
