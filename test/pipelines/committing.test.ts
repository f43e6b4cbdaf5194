import assert from 'node:assert/strict';
import { test } from 'node:test';
import { lastValueFrom, pipe, toArray } from 'rxjs';
import { CommitPace } from '#pipelines/stages/commit-pace.js';
import { symbols } from '#pipelines/stages/processors.js';
import { pull } from '#pipelines/stages/pull.js';
import { commit, step } from '#pipelines/stages/stages.js';
import { OutgoingRecords } from '#src/kafka/client/client.js';
import { KafkaStore } from '#src/kafka/kafka-store.js';
import { isMonitored } from '#src/present/monitor.js';
import { Watermark } from '#src/kafka/watermark.js';
import { decodeBatches } from '#src/kafka/client/record-decoding.js';
import { CommittedSymbol } from '#src/present/figures/committed-symbol.js';
import { snapshotOf } from '#src/present/figures/symbol-snapshot.js';
import { Checkpointer } from '#src/store/checkpointer.js';
import { FitPool } from '#src/workers/fit-pool.js';
import { parseMessage } from '#src/market/parse-message.js';
import { simulatedBars } from '../support/data.ts';
import { barMessages, close, Driver, history, tick, ticksOn } from '../support/engine.ts';

const bars = simulatedBars(104);
const OPTIONS = { models: ['riskmetrics', 'garch:normal:mle'], window: 100, refitEvery: 1 };
const WRITER = { isTransactional: false, producerId: -1n, producerEpoch: -1, firstSequence: -1 };

async function textsOf({ batches }) {
  const records = await decodeBatches(Buffer.concat(batches.map((batch) => batch.encode(WRITER, 0))));
  return records.map(({ key, value }) => ({ key: key && String(key), value: value && String(value) }));
}

test('a partition commits the bytes of the plain events and changes, in order, whoever waits for a fit', async (context) => {
  const [plain, { engine, settings, nowMs }] = [new Driver(OPTIONS), new Driver(OPTIONS)];
  const commits = [];
  const checkpointer = new Checkpointer();
  const writer = { place: { partition: 0 }, transact: (...given) => void commits.push(given) };
  const store = new KafkaStore(writer, {
    topics: { events: 'events', rejected: 'rejected' },
    cursor: { offset: 0 },
    isKept: isMonitored,
    recordsOf(changes, cursor) {
      const records = new OutgoingRecords();
      checkpointer.write(changes.symbols.touched, cursor, records);
      return records;
    },
  });
  // With the clock standing still, only the last batch of each run is committed.
  context.mock.method(performance, 'now', () => 0);
  const pace = new CommitPace();
  async function run(batches) {
    async function* source() {
      for (const [i, envelopes] of batches.entries())
        yield { envelopes, cursor: { offset: position }, hasMore: i < batches.length - 1 };
    }
    return lastValueFrom(pull(source(), pipe(step(symbols(engine), pace), commit(store))));
  }
  const { date, close: price } = bars[102];
  let position = 0;
  const envelopeOf = (message) => {
    const text = JSON.stringify(message);
    return {
      source: 'test',
      position: ++position,
      text,
      receivedAtMs: nowMs,
      message: parseMessage(text, settings),
    };
  };

  for (const batches of [
    [
      [history(bars.slice(0, 30), 'É'), history(bars.slice(0, 101)), ...barMessages([bars[30]], 'É')],
      [{ symbol: 'X' }],
    ],
    [barMessages([bars[31]], 'É'), [...barMessages([bars[101]]), ...barMessages([bars[32]], 'É')]],
    [ticksOn(date, [price, price / 2, price / 2, price / 2]), [close()]],
  ]) {
    const expected = await plain.send(...batches);
    const result = await run(batches.map((messages) => messages.map(envelopeOf)));
    assert.equal(commits.length, 1);
    const [changes, deliveries] = commits.pop();
    const [ordinary, rejected] = ['events', 'rejected'].map(
      (name) => deliveries.find(({ topic }) => topic === name)?.records ?? new OutgoingRecords(),
    );
    const recordsOf = (isRejected) =>
      expected
        .filter(({ type }) => (type === 'rejected') === isRejected)
        .map((event) => ({ key: event.symbol ?? null, value: JSON.stringify(event) }));
    assert.deepEqual([await textsOf(ordinary), await textsOf(rejected)], [recordsOf(false), recordsOf(true)]);
    // The summaries hold different cursors.
    assert.deepEqual((await textsOf(changes)).slice(0, -1), plain.changes.slice(0, -1));
    assert.deepEqual(
      result.events,
      expected.filter(({ type }) => type !== 'forecast' && type !== 'outcome'),
    );
  }
  await run([[]]);
  assert.equal(commits.length, 0, 'an idle fetch needs no transaction');
  position++;
  await run([[]]);
  assert.equal(commits.length, 1, 'an offset that has moved does');
});

test("the next close's fits wait to be started, and then go a few symbols at a time", async () => {
  const started = [];
  const pool = new FitPool({ workers: 0 });
  const driver = new Driver(OPTIONS, {
    submit: (request) => (started.push(request.symbol), pool.submit(request)),
  });
  const { engine, settings } = driver;
  await driver.send(['A', 'B', 'C'].map((symbol) => history(bars.slice(0, 101), symbol)));
  started.length = 0;
  const envelopes = ['A', 'B', 'C'].map((symbol) => ({
    receivedAtMs: Infinity,
    message: parseMessage(JSON.stringify(barMessages([bars[101]], symbol)[0]), settings),
  }));
  for await (const { events } of engine.step(envelopes)) assert.equal(events[0].type, 'bar');
  assert.deepEqual(started, []);
  engine.startFits(2);
  assert.deepEqual(started, ['A', 'B']);
  engine.startFits();
  assert.deepEqual(started, ['A', 'B', 'C']);
});

test('a backlog is committed twice a second, and sooner with a breach or much output', async (context) => {
  let nowMs = 0;
  context.mock.method(performance, 'now', () => nowMs);
  function commitTimesMs(events) {
    async function* backlog() {
      for (let i = 1; i <= 12; i++) yield { hasMore: i < 12 };
    }
    const engine = {
      async *step() {
        nowMs += 50;
        yield { events };
      },
      finish: () => ({}),
    };
    nowMs = 0;
    const commits = commit({ add() {}, commit: () => ({ events: nowMs }) });
    const flow = pull(backlog(), pipe(step(engine, new CommitPace(100)), commits));
    return lastValueFrom(flow.pipe(toArray())).then((all) => all.map(({ events }) => events));
  }
  assert.deepEqual(await commitTimesMs([{ type: 'breach', when: 'close' }]), [500, 600]);
  assert.deepEqual(
    await commitTimesMs([{ type: 'breach', when: 'intraday' }]),
    [100, 200, 300, 400, 500, 600],
  );
  assert.equal((await commitTimesMs(new Array(2000).fill({ type: 'bar' }))).length, 12);
});

test('a reader is caught up to the time of the earliest end that it has passed', () => {
  const watermark = new Watermark();
  for (const [askedMs, endOffset] of [
    [1, Infinity],
    [2, 10],
    [3, 20],
  ])
    watermark.note(askedMs, endOffset);
  assert.deepEqual(
    [9, 10, 20].map((offset) => watermark.caughtUpMs(offset)),
    [undefined, 2, undefined],
  );
  watermark.pause(60_000);
  watermark.note(Date.now(), 20);
  assert.equal(watermark.caughtUpMs(20), undefined);
});

test('a symbol that is updated in place shows what a fresh snapshot does, and its copies stand still', async () => {
  const driver = new Driver();
  await driver.send(history(bars.slice(0, 50)));
  const tracked = driver.engine.symbols.get('X');
  const viewpoint = { rules: driver.engine.rules, primaryModel: 'riskmetrics' };
  const committed = new CommittedSymbol(tracked, viewpoint, undefined);
  const day = ({ date }, factors) =>
    ticksOn(
      date,
      factors.map((factor) => factor * bars[49].close),
    );
  const comparable = ({ daily, ...rest }) => [rest, daily.revision, daily.yangZhangVolatility];
  const [actual, expected] = [[], [snapshotOf(tracked, viewpoint, undefined, undefined)]];
  for (const message of [
    ...day(bars[50], [1, 1.001, 0.97, 0.94, 0.95, 0.93, 0.96, 0.99, 1.02, 1.05, 1.04, 1.06]),
    tick(`${bars[50].date}T01:00`, 1.05 * bars[49].close),
    { type: 'dividend', symbol: 'X', date: bars[50].date, amount: bars[49].close / 50 },
    ...day(bars[51], [1.06, 1.07]),
    close(),
  ]) {
    await driver.send(message);
    committed.update(tracked.state, expected.length);
    actual.push(committed.snapshot);
    expected.push(snapshotOf(tracked, viewpoint, expected.at(-1), expected.length));
  }
  assert.ok(expected.some(({ breaches }) => breaches.length > 0));
  assert.deepEqual(actual.map(comparable), expected.slice(1).map(comparable));
});
