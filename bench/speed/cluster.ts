// A broker, and the programs that are measured on it.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { Admin, Kafka, Producer } from 'kafkajs';
import { LocalBroker } from '../../scripts/kafka/broker.js';
import { createClient, homePartitioner } from '../../src/kafka/client/client.js';
import { createKafka } from '../../src/kafka/client/connection.js';
import { createProducer, sendToPartition, type Outgoing } from '../../src/kafka/client/send.js';
import { prepareTopics } from '../../src/kafka/topics.js';
import { createLog } from '../../src/runtime/log.js';
import { variableOf, type Settings } from '../../src/settings/definitions.js';
import { DEFAULTS } from './universe.js';

export const MAIN = fileURLToPath(new URL('../../src/cli/main.js', import.meta.url));
export const PARTITIONS = DEFAULTS.partitions;
const TOPICS = ['inputTopic', 'eventsTopic', 'rejectedTopic', 'stateTopic'] as const;
const LONGEST_WAIT_MS = 900_000;

export async function until(
  what: string,
  isDone: () => boolean | Promise<boolean>,
  pauseMs = 10,
): Promise<void> {
  for (const endMs = Date.now() + LONGEST_WAIT_MS; !(await isDone()); await sleep(pauseMs))
    if (Date.now() > endMs) throw new Error(`gave up waiting for ${what}`);
}

export async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const startMs = performance.now();
  await work();
  return (performance.now() - startMs) / 1000;
}

export class Program {
  log = '';
  private readonly child: ChildProcess;

  constructor(command: string, args: readonly string[], env: Record<string, string> = {}) {
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('TAILWATCH_'));
    this.child = spawn(command, args, {
      env: { ...Object.fromEntries(inherited), ...env },
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    this.child.stderr?.on('data', (text) => (this.log += String(text)));
    const killChild = (): void => void this.child.kill('SIGKILL');
    process.once('exit', killChild);
    this.child.once('exit', () => process.off('exit', killChild));
  }

  /** Fails at once if the program has ended, where a wait would only run out. */
  until(what: string, isDone: () => boolean | Promise<boolean>): Promise<void> {
    return until(
      what,
      () => {
        if (this.child.exitCode !== null || this.child.signalCode !== null)
          throw new Error(`it ended before ${what}:\n${this.log.slice(-2000)}`);
        return isDone();
      },
      20,
    );
  }

  async get(path: string): Promise<Response> {
    await this.until('its server', () => this.log.includes('"url"'));
    return fetch(`${/"url":"([^"]+)"/.exec(this.log)?.[1]}${path}`);
  }

  async finished(): Promise<void> {
    const [code] = (await once(this.child, 'exit')) as [number];
    if (code !== 0) throw new Error(`it exited with ${code}:\n${this.log.slice(-2000)}`);
  }

  async kill(): Promise<void> {
    if (this.child.kill('SIGKILL')) await once(this.child, 'exit');
  }
}

/** A group and its topics. */
export class Site {
  readonly kafka: Kafka;
  readonly settings: Settings;
  readonly producer: Producer;
  private readonly admin: Admin;
  private readonly homes = new Map<string, number>();
  private readonly partitioner = homePartitioner(PARTITIONS);

  private constructor(broker: LocalBroker, group: string) {
    const topics = Object.fromEntries(TOPICS.map((name) => [name, `${group}.${name}`]));
    this.settings = { ...DEFAULTS, brokers: [broker.address], group, ...topics, logLevel: 'silent' };
    this.kafka = createKafka(this.settings, createLog(this.settings, true));
    this.admin = this.kafka.admin();
    this.producer = createProducer(this.kafka, {
      transactionalId: `${group}.feed`,
      transactionTimeout: 600_000,
    });
  }

  static async use<Result>(
    broker: LocalBroker,
    group: string,
    work: (site: Site) => Promise<Result>,
  ): Promise<Result> {
    const site = new Site(broker, group);
    const { settings, admin, producer } = site;
    const log = createLog(settings, true);
    const topics = TOPICS.map((name) => settings[name]);
    await prepareTopics(createClient(settings, log), settings, topics, log);
    await Promise.all([admin.connect(), producer.connect()]);
    try {
      return await work(site);
    } finally {
      await admin.deleteTopics({ topics });
      await Promise.all([admin.disconnect(), producer.disconnect()]);
    }
  }

  homeOf(symbol: string): number {
    if (!this.homes.has(symbol)) this.homes.set(symbol, this.partitioner(symbol));
    return this.homes.get(symbol) ?? 0;
  }

  /** By partition. None while a new broker's coordinator is loading. */
  private async committedOffsets(): Promise<number[]> {
    const { group, inputTopic } = this.settings;
    const topics = await this.admin
      .fetchOffsets({ groupId: group, topics: [inputTopic] })
      .catch((error: Error & { retriable?: boolean }) => (error.retriable ? [] : Promise.reject(error)));
    const offsets: number[] = [];
    for (const { partition, offset } of topics.at(0)?.partitions ?? [])
      offsets[partition] = Math.max(0, Number(offset));
    return offsets;
  }

  /** Of a topic that was written outside transactions. */
  async committedCount(): Promise<number> {
    return (await this.committedOffsets()).reduce((sum, offset) => sum + offset, 0);
  }

  startEngine(env: Record<string, string> = {}, args = ['run']): Program {
    const names = ['brokers', 'group', 'port', ...TOPICS] as const;
    return new Program(process.execPath, [MAIN, ...args], {
      ...Object.fromEntries(names.map((name) => [variableOf(name), String(this.settings[name])])),
      ...env,
    });
  }

  async send(sender: Pick<Producer, 'send'>, records: readonly Outgoing[]): Promise<void> {
    for (let partition = 0; partition < PARTITIONS; partition++) {
      const own = records.filter(({ key }) => this.homeOf(key ?? '') === partition);
      await sendToPartition(sender, this.settings.inputTopic, partition, own);
    }
  }

  /** The seconds until the group has committed all of them. They are written first, and shown to it all at once. */
  async secondsToConsume(
    program: Program,
    batches: Iterable<readonly Outgoing[]>,
    meanwhile?: () => Promise<unknown>,
  ): Promise<number> {
    const { inputTopic } = this.settings;
    const transaction = await this.producer.transaction();
    const counts = new Array<number>(PARTITIONS).fill(0);
    const starts = await this.admin.fetchTopicOffsets(inputTopic);
    for (const records of batches) {
      await this.send(transaction, records);
      for (const { key } of records) counts[this.homeOf(key ?? '')]++;
    }
    await transaction.commit();
    const isConsumed = async (): Promise<boolean> => {
      const offsets = await this.committedOffsets();
      return starts.every(({ partition, high }) => offsets[partition] >= Number(high) + counts[partition]);
    };
    const other = meanwhile?.();
    const seconds = await secondsOf(() => program.until('the input was consumed', isConsumed));
    await other;
    return seconds;
  }
}

export async function withBroker<Result>(work: (broker: LocalBroker) => Promise<Result>): Promise<Result> {
  const broker = await LocalBroker.create({
    isOptimised: true,
    properties: { 'log.segment.delete.delay.ms': 0 },
  });
  try {
    return await work(broker);
  } finally {
    await broker.destroy();
  }
}
