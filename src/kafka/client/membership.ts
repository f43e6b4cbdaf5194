import { setTimeout as sleep } from 'node:timers/promises';
import type { Consumer, Kafka } from 'kafkajs';
import { Subject } from 'rxjs';
import { messageOf } from '../../errors.js';
import type { Settings } from '../../settings/definitions.js';
import type { Log } from '../../runtime/log.js';
import { RETRY, throwIfDenied } from './connection.js';

const HEARTBEAT_MS = 300;
const REJOIN_DELAY_MS = 500;

/** This instance's place in the consumer group. Its consumer reads nothing, so nothing can hold up a heartbeat. */
export class Membership {
  /** The partitions that are ours, after each rebalance. */
  readonly assignments = new Subject<readonly number[]>();
  /** Each time the group confirms that the last assignment still stands. */
  readonly heartbeats = new Subject<void>();
  lastContactMs: number | undefined;

  constructor(
    private readonly kafka: Kafka,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  /** Stays in the group, rejoining after any failure, until told to leave. Rejects if the broker denies us. */
  async maintain(leave: AbortSignal): Promise<void> {
    const left = new Promise<void>((resolve) => leave.addEventListener('abort', () => resolve()));
    while (!leave.aborted) {
      const consumer = this.createConsumer();
      try {
        await Promise.race([this.stayUntilCrash(consumer), left]);
      } catch (error) {
        throwIfDenied(error);
        this.log.warn(`lost the consumer group, and will rejoin: ${messageOf(error)}`);
        await sleep(REJOIN_DELAY_MS);
      } finally {
        await consumer.disconnect().catch(() => undefined);
      }
    }
  }

  private createConsumer(): Consumer {
    const sessionTimeout = this.settings.sessionTimeoutSeconds * 1000;
    return this.kafka.consumer({
      groupId: this.settings.group,
      sessionTimeout,
      rebalanceTimeout: 2 * sessionTimeout,
      heartbeatInterval: HEARTBEAT_MS,
      maxWaitTimeInMs: HEARTBEAT_MS / 2,
      allowAutoTopicCreation: false,
      retry: { ...RETRY, restartOnFailure: () => Promise.resolve(false) },
    });
  }

  private stayUntilCrash(consumer: Consumer): Promise<never> {
    const topic = this.settings.inputTopic;
    consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => {
      consumer.pause([{ topic }]);
      this.lastContactMs = Date.now();
      this.assignments.next(payload.memberAssignment[topic] ?? []);
    });
    consumer.on(consumer.events.HEARTBEAT, () => {
      this.lastContactMs = Date.now();
      this.heartbeats.next();
    });
    return new Promise((_resolve, reject) => {
      consumer.on(consumer.events.CRASH, ({ payload }) => reject(payload.error));
      consumer
        .connect()
        .then(() => consumer.subscribe({ topic, fromBeginning: true }))
        .then(() => consumer.run({ autoCommit: false, eachBatch: () => Promise.resolve() }))
        .catch(reject);
    });
  }
}
