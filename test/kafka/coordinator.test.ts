// kafkajs's own cluster and producer, on brokers that are mocked: one real broker cannot hand its role to another.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { createKafka } from '#src/kafka/client/connection.js';
import { FencedWriter } from '#src/kafka/client/fenced-writer.js';
import { OutgoingRecords } from '#src/kafka/client/outgoing-records.js';
import { createLog } from '#src/runtime/log.js';
import { loadSettings } from '#src/settings/load.js';

const require = createRequire(import.meta.url);
const Broker = require('kafkajs/src/broker/index.js');
const { KafkaJSRequestTimeoutError } = require('kafkajs/src/errors.js');
const { createErrorFromCode } = require('kafkajs/src/protocol/error.js');

const [MESSAGE_TOO_LARGE, NOT_COORDINATOR, TRANSACTION] = [10, 16, 1];
const TIMEOUT_MS = 30_000;

/** Broker 1 leads everything but the transactions. Time passes only in timeouts. */
async function fencedOnMocks({ mock }) {
  const world = {
    coordinator: 2,
    hung: 0,
    refusesRecords: false,
    nowMs: 0,
    lookUps: 0,
    commits: 0,
    open: new Set(),
  };
  const idOf = (broker) => broker.connectionPool.port;
  function asCoordinator(broker) {
    if (idOf(broker) === world.hung) {
      world.nowMs += TIMEOUT_MS;
      throw new KafkaJSRequestTimeoutError('timed out', {});
    }
    if (idOf(broker) !== world.coordinator) throw createErrorFromCode(NOT_COORDINATOR);
  }
  const answers = {
    connect: (broker) => world.open.add(broker),
    disconnect: (broker) => world.open.delete(broker),
    metadata: (_, topics) => ({
      controllerId: 1,
      brokers: [1, 2, 3].map((nodeId) => ({ nodeId, host: 'mock.invalid', port: nodeId, rack: null })),
      topicMetadata: topics.map((topic) => ({ topic, partitionMetadata: [{ partitionId: 0, leader: 1 }] })),
    }),
    findGroupCoordinator(_, { coordinatorType }) {
      world.lookUps += Number(coordinatorType === TRANSACTION);
      return { coordinator: { nodeId: coordinatorType === TRANSACTION ? world.coordinator : 1 } };
    },
    initProducerId: () => ({ producerId: '1', producerEpoch: 0 }),
    addPartitionsToTxn: asCoordinator,
    addOffsetsToTxn: (broker) => sleep(20).then(() => asCoordinator(broker)),
    txnOffsetCommit: () => undefined,
    produce() {
      if (world.refusesRecords) throw createErrorFromCode(MESSAGE_TOO_LARGE);
      return { topics: [{ topicName: 'state', partitions: [{ partition: 0, baseOffset: '0' }] }] };
    },
    endTxn(broker, { transactionResult }) {
      asCoordinator(broker);
      world.commits += Number(transactionResult);
    },
  };
  for (const [name, answer] of Object.entries(answers)) {
    mock.method(Broker.prototype, name, async function (request) {
      return answer(this, request);
    });
  }
  mock.method(Broker.prototype, 'isConnected', function () {
    return world.open.has(this);
  });
  mock.method(performance, 'now', () => world.nowMs);

  const settings = loadSettings({ overrides: { brokers: ['mock.invalid:1'], logLevel: 'silent' } });
  const stage = { inputTopic: 'input', stateTopic: 'state', partition: 0 };
  const writer = new FencedWriter(createKafka(settings, createLog(settings, true)), settings, stage);
  await writer.fence();
  const commit = () => writer.transact(new OutgoingRecords([{ key: 'k', value: 'v' }]), [], 1);
  return { world, writer, commit };
}

test('commits that follow the fencing at once look for their coordinator only when it has moved', async (context) => {
  const { world, commit } = await fencedOnMocks(context);
  world.lookUps = 0;
  await commit();
  await commit();
  assert.deepEqual([world.commits, world.lookUps], [2, 0]);
  world.coordinator = 3;
  await commit();
  assert.equal(world.commits, 3);
});

test('a coordinator that hangs is left for its successor after a timeout', async (context) => {
  const { world, commit } = await fencedOnMocks(context);
  Object.assign(world, { hung: 2, coordinator: 3 });
  await commit();
  assert.equal(world.commits, 1);
  // One for the records, and one for the offset beside them.
  assert.ok(world.nowMs <= 2 * TIMEOUT_MS);
});

test('a commit that fails leaves nothing under way that could connect again', async (context) => {
  const { world, writer, commit } = await fencedOnMocks(context);
  world.refusesRecords = true;
  await assert.rejects(commit(), /larger than the max message size/);
  await writer.close();
  await sleep(100);
  assert.deepEqual([world.commits, world.open.size], [0, 0]);
});
