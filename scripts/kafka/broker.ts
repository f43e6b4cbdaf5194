import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import kafkajs from 'kafkajs';
import { patchKafkajs } from '../../src/kafka/client/patches.js';
import { freePorts } from './free-ports.js';
import { kafkaClassPath } from './jars.js';

export interface BrokerOptions {
  readonly port?: number;
  /** Listeners beside the plain one, by name, each with its security protocol. */
  readonly listeners?: Readonly<Record<string, string>>;
  /** Addresses that clients are told to use for a listener, in place of its own. */
  readonly advertised?: Readonly<Record<string, string>>;
  readonly properties?: Readonly<Record<string, string | number>>;
  /** Further arguments to Kafka's storage tool, such as users to create. */
  readonly formatArgs?: readonly string[];
  /** With Java's optimising compiler, as a real broker runs. It is slower to start, and far quicker under load. */
  readonly isOptimised?: boolean;
}

const START_TIMEOUT_MS = 120_000;
const JAVA_FLAGS = ['-Xmx768m', '-XX:+UseSerialGC', '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn'];
const QUICK_START = '-XX:TieredStopAtLevel=1';

export function javaArgs(mainClass: string, args: readonly string[], isOptimised = false): string[] {
  return [...JAVA_FLAGS, ...(isOptimised ? [] : [QUICK_START]), '-cp', kafkaClassPath(), mainClass, ...args];
}

/** One KRaft node on loopback ports, with its data in a temporary folder. */
export class LocalBroker {
  private process: ChildProcess | undefined;
  private readonly configFile: string;
  private readonly logFile: string;

  private constructor(
    readonly folder: string,
    /** `host:port` by listener. */
    readonly addresses: Readonly<Record<string, string>>,
    private readonly isOptimised: boolean,
  ) {
    this.configFile = join(folder, 'server.properties');
    this.logFile = join(folder, 'broker.log');
  }

  get address(): string {
    return this.addresses.PLAINTEXT;
  }

  static async create({
    port,
    listeners,
    advertised,
    properties,
    formatArgs = [],
    isOptimised = false,
  }: BrokerOptions = {}): Promise<LocalBroker> {
    const protocols = Object.entries({ PLAINTEXT: 'PLAINTEXT', CONTROLLER: 'PLAINTEXT', ...listeners });
    const ports = await freePorts(protocols.length);
    ports[0] = port ?? ports[0];
    const addresses = Object.fromEntries(protocols.map(([name], i) => [name, `127.0.0.1:${ports[i]}`]));
    const urls = (byName: Record<string, string>): string =>
      Object.entries(byName)
        .map(([name, address]) => `${name}://${address}`)
        .join();
    const broker = new LocalBroker(mkdtempSync(join(tmpdir(), 'tailwatch-kafka-')), addresses, isOptimised);
    const config = {
      'process.roles': 'broker,controller',
      'node.id': 1,
      listeners: urls(addresses),
      'advertised.listeners': urls({ ...addresses, ...advertised }),
      'listener.security.protocol.map': protocols.map((pair) => pair.join(':')).join(),
      'controller.quorum.voters': `1@${addresses.CONTROLLER}`,
      'controller.listener.names': 'CONTROLLER',
      'inter.broker.listener.name': 'PLAINTEXT',
      'log.dirs': join(broker.folder, 'data'),
      'auto.create.topics.enable': 'false',
      'offsets.topic.replication.factor': 1,
      'transaction.state.log.replication.factor': 1,
      'transaction.state.log.min.isr': 1,
      // The rest only make it start, restart and rebalance sooner.
      'offsets.topic.num.partitions': 1,
      'transaction.state.log.num.partitions': 1,
      'group.initial.rebalance.delay.ms': 0,
      'group.min.session.timeout.ms': 1000,
      ...properties,
    };
    writeFileSync(
      broker.configFile,
      Object.entries(config)
        .map(([key, value]) => `${key}=${value}\n`)
        .join(''),
    );
    const format = [
      'format',
      `--cluster-id=${randomBytes(16).toString('base64url')}`,
      '-c',
      broker.configFile,
      ...formatArgs,
    ];
    try {
      await promisify(execFile)('java', javaArgs('kafka.tools.StorageTool', format));
      await broker.start();
    } catch (error) {
      await broker.destroy();
      throw error;
    }
    return broker;
  }

  /** Resolves when it answers as a broker. */
  async start(): Promise<void> {
    const log = openSync(this.logFile, 'a');
    const child = (this.process = spawn(
      'java',
      javaArgs('kafka.Kafka', [this.configFile], this.isOptimised),
      {
        stdio: ['ignore', log, log],
      },
    ));
    closeSync(log);
    const killChild = (): void => void child.kill('SIGKILL');
    process.once('exit', killChild);
    child.once('exit', () => process.off('exit', killChild));

    for (const deadlineMs = Date.now() + START_TIMEOUT_MS; !(await this.isAnswering()); await sleep(200)) {
      if (child.exitCode === null && Date.now() < deadlineMs) continue;
      throw new Error(`the broker did not start:\n${readFileSync(this.logFile, 'utf8').slice(-3000)}`);
    }
  }

  /** Keeps the data, for `start` to go on from. */
  async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<void> {
    const child = this.process;
    if (child?.exitCode !== null || child.signalCode !== null) return;
    child.kill(signal);
    await once(child, 'exit');
  }

  async destroy(): Promise<void> {
    await this.stop('SIGKILL');
    rmSync(this.folder, { recursive: true, force: true });
  }

  private async isAnswering(): Promise<boolean> {
    patchKafkajs();
    const admin = new kafkajs.Kafka({
      brokers: [this.address],
      logLevel: kafkajs.logLevel.NOTHING,
      retry: { retries: 0 },
    }).admin();
    try {
      await admin.connect();
      return (await admin.describeCluster()).brokers.length > 0;
    } catch {
      return false;
    } finally {
      await admin.disconnect();
    }
  }
}
