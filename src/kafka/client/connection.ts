import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import kafkajs, { type Kafka, type LogEntry, type SASLOptions } from 'kafkajs';
import { InputError, messageOf } from '../../errors.js';
import type { Log } from '../../runtime/log.js';
import type { Settings } from '../../settings/definitions.js';
import { fileError } from '../../sources/files/paths.js';
import { patchKafkajs } from './patches.js';

/** Every field is set, as kafkajs swaps its defaults when NODE_ENV is "test". About five seconds in all. */
export const RETRY = { initialRetryTime: 10, maxRetryTime: 1000, factor: 0.2, multiplier: 2, retries: 10 };

function tlsOptions({ tls, tlsCaFile, tlsCertFile, tlsKeyFile }: Settings): ConnectionOptions | boolean {
  const read = (path: string): Buffer | undefined => {
    try {
      return path === '' ? undefined : readFileSync(path);
    } catch (error) {
      throw fileError(path, error);
    }
  };
  return tlsCaFile || tlsCertFile
    ? { ca: read(tlsCaFile), cert: read(tlsCertFile), key: read(tlsKeyFile) }
    : tls;
}

function saslOptions({ saslMechanism, saslUsername, saslPassword }: Settings): SASLOptions | undefined {
  if (saslMechanism === 'none') return undefined;
  return { mechanism: saslMechanism, username: saslUsername, password: saslPassword };
}

export function createKafka(settings: Settings, log: Log): Kafka {
  patchKafkajs();
  return new kafkajs.Kafka({
    clientId: 'tailwatch',
    brokers: [...settings.brokers],
    ssl: tlsOptions(settings),
    sasl: saslOptions(settings),
    connectionTimeout: 10_000,
    retry: RETRY,
    // Its errors include every routine retry; the ones that matter reach us as exceptions. Its debug level shows payloads.
    logLevel: kafkajs.logLevel.INFO,
    logCreator: () => (entry: LogEntry) =>
      log.debug(`kafkajs: ${entry.log.message} ${String(entry.log.error ?? '')}`),
  });
}

/** An error and those that caused it. */
function causesOf(error: unknown): (Error & { type?: string })[] {
  return error instanceof Error ? [error, ...causesOf(error.cause)] : [];
}

export function isOffsetOutOfRange(error: unknown): boolean {
  return causesOf(error).some(({ type }) => type === 'OFFSET_OUT_OF_RANGE');
}

/** Throws if the broker has turned down our credentials or settings, which no retry will change. */
export function throwIfDenied(error: unknown): void {
  const isDenial = ({ name, type = '' }: Error & { type?: string }): boolean =>
    name === 'KafkaJSSASLAuthenticationError' ||
    /AUTHORIZATION_FAILED|SASL|^INVALID_(SESSION|TRANSACTION)_TIMEOUT|^INCONSISTENT_GROUP_PROTOCOL/.test(
      type,
    );
  const denial = causesOf(error).find(isDenial);
  if (denial !== undefined) throw new InputError(`Kafka refused: ${messageOf(denial)}`);
}
