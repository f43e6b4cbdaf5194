import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import kafkajs from 'kafkajs';
import { javaArgs } from '#scripts/kafka/broker.js';
import { missingForKafka } from '#scripts/kafka/jars.js';
import { withAdmin } from '#src/kafka/client/admin.js';
import { createClient } from '#src/kafka/client/client.js';
import { createKafka } from '#src/kafka/client/connection.js';
import { PartitionReader } from '#src/kafka/client/partition-reader.js';
import { createProducer, homePartitioner, sendToPartition } from '#src/kafka/client/send.js';
import { prepareTopics } from '#src/kafka/topics.js';
import { createLog } from '#src/runtime/log.js';
import { variableOf } from '#src/settings/definitions.js';
import { loadSettings } from '#src/settings/load.js';
import { needsProgram } from './data.ts';
import { Tailwatch, until } from './process.ts';

export const needsKafka = () => needsProgram(missingForKafka);

let deployments = 0;

/** A group and four topics of its own on a real broker. */
export class Deployment {
  constructor(broker, options = {}) {
    const name = `case${++deployments}`;
    this.broker = broker;
    this.options = {
      brokers: [broker.address],
      group: name,
      ...Object.fromEntries(
        ['input', 'events', 'rejected', 'state'].map((topic) => [`${topic}Topic`, `${name}.${topic}`]),
      ),
      partitions: 1,
      models: ['riskmetrics'],
      workers: 1,
      sessionTimeoutSeconds: 4,
      ...options,
    };
    this.settings = loadSettings({ overrides: this.options });
    this.log = createLog({ ...this.settings, logLevel: 'silent' });
    this.kafka = createKafka(this.settings, this.log);
  }

  env(options = {}) {
    return Object.fromEntries(
      Object.entries({ ...this.options, ...options }).map(([name, value]) => [
        variableOf(name),
        typeof value?.[0] === 'object' ? JSON.stringify(value) : String(value),
      ]),
    );
  }

  start(options = {}, args = []) {
    return new Tailwatch(['run', ...args], this.env(options));
  }

  admin(use) {
    return withAdmin(this.kafka, use);
  }

  async createTopics(names = ['input', 'events', 'rejected', 'state']) {
    await prepareTopics(
      createClient(this.settings, this.log),
      this.settings,
      names.map((name) => this.settings[`${name}Topic`]),
      this.log,
    );
    return this;
  }

  configure(topic, config) {
    const configEntries = Object.entries(config).map(([name, value]) => ({ name, value: String(value) }));
    return this.admin((admin) =>
      admin.alterConfigs({
        resources: [{ type: kafkajs.ConfigResourceTypes.TOPIC, name: topic, configEntries }],
      }),
    );
  }

  async sendRecords(topic, partition, records) {
    const producer = createProducer(this.kafka);
    await producer.connect();
    await sendToPartition(producer, topic, partition, records).finally(() => producer.disconnect());
  }

  /** Each message goes to its symbol's partition, unless one is given. */
  async send(messages, partition = undefined) {
    const homeOf = homePartitioner(this.settings.partitions);
    const records = messages.map((message) =>
      typeof message === 'string'
        ? { key: null, value: message }
        : { key: message.symbol, value: JSON.stringify(message) },
    );
    for (let each = 0; each < this.settings.partitions; each++) {
      const share = records.filter(({ key }) => (partition ?? (key === null ? 0 : homeOf(key))) === each);
      if (share.length > 0) await this.sendRecords(this.settings.inputTopic, each, share);
    }
  }

  /** Waits until the group has committed all of the input. */
  drained(limitMs = undefined) {
    const { group, inputTopic } = this.settings;
    return this.admin((admin) =>
      until(
        'the input to be read',
        async () => {
          const ends = await admin.fetchTopicOffsets(inputTopic);
          // A new broker's coordinator takes a moment to load.
          const topics = await admin
            .fetchOffsets({ groupId: group, topics: [inputTopic] })
            .catch((error) => (error.retriable ? [] : Promise.reject(error)));
          if (topics.length === 0) return false;
          const [{ partitions }] = topics;
          const committed = (partition) =>
            Math.max(0, Number(partitions.find((each) => each.partition === partition).offset));
          return ends.every(({ partition, high }) => committed(partition) === Number(high));
        },
        limitMs,
      ),
    );
  }

  /** A topic's committed records, partition by partition, through tailwatch's own reader. */
  async records(topic, partitions = this.settings.partitions) {
    const records = [];
    for (let partition = 0; partition < partitions; partition++) {
      const reader = new PartitionReader(this.kafka, partition);
      try {
        for (let offset = await reader.startOffset(topic), end = Infinity; offset < end;) {
          const fetched = await reader.fetch(topic, offset, 50);
          end = Math.min(end, fetched.endOffset);
          records.push(
            ...fetched.records.map(({ key, value }) => ({ key: key?.toString(), value: value?.toString() })),
          );
          offset = fetched.nextOffset;
        }
      } finally {
        await reader.close();
      }
    }
    return records;
  }

  async events(topic = this.settings.eventsTopic, partitions = undefined) {
    return (await this.records(topic, partitions)).map(({ value }) => JSON.parse(value));
  }

  /** The committed values of topics as Kafka's own consumer reads them. It stops after a silence. */
  async javaValues(...topics) {
    const args = [
      '--bootstrap-server',
      this.broker.address,
      '--include',
      topics.join('|'),
      '--from-beginning',
    ];
    const command = javaArgs('org.apache.kafka.tools.consumer.ConsoleConsumer', [
      ...args,
      '--isolation-level',
      'read_committed',
      '--timeout-ms',
      '8000',
    ]);
    const { stdout } = await promisify(execFile)('java', command, { maxBuffer: 1 << 30 });
    return stdout.split('\n').slice(0, -1);
  }

  /** Writes lines to the input topic with Kafka's own producer. */
  async javaSend(text, codec, properties = { 'batch.size': 500_000, 'linger.ms': 500 }) {
    const args = [
      '--bootstrap-server',
      this.broker.address,
      '--topic',
      this.settings.inputTopic,
      '--compression-codec',
      codec,
    ];
    const tuning = Object.entries(properties).flatMap((pair) => ['--producer-property', pair.join('=')]);
    const child = spawn('java', javaArgs('org.apache.kafka.tools.ConsoleProducer', [...args, ...tuning]), {
      stdio: ['pipe', 'ignore', 'inherit'],
    });
    child.stdin.end(text);
    const [code] = await once(child, 'exit');
    if (code !== 0) throw new Error(`the Java producer exited with ${code}`);
  }
}

/** Events by symbol, and for each symbol in the order they came. */
export function bySymbol(events) {
  const key = (event) => `${event.type === 'rejected'},${event.symbol}`;
  return events.toSorted((a, b) => (key(a) < key(b) ? -1 : Number(key(a) > key(b))));
}
