import type { Envelope, Tick } from '../market/messages.js';
import { scanTick } from '../market/scan-tick.js';
import { JsonInput, type JsonOptions } from '../sources/feeds/json-input.js';
import { BatchRecord, homePartitioner, type FetchedRecord } from './client/client.js';
import { HandoverPart, isHandoverRecord } from './handover-records.js';

/** A record may hold any number of ticks. `fetchedAtMs` stands in for a timestamp, which very old producers omit. */
export type RecordReader = (records: readonly FetchedRecord[], fetchedAtMs: number) => Envelope[];

/** Its text is made only if it is held or rejected. */
class ScannedTick implements Envelope {
  constructor(
    readonly source: string,
    private readonly record: BatchRecord,
    readonly receivedAtMs: number,
    readonly message: Tick,
  ) {}

  get position(): number {
    return this.record.offset;
  }

  get text(): string {
    return String(this.record.value);
  }
}

export function recordReader(
  options: JsonOptions & { inputTopic: string },
  partition: number,
  partitionCount: number,
): RecordReader {
  const source = `${options.inputTopic}/${partition}`;
  const input = new JsonInput(options, source);
  const homeOf = homePartitioner(partitionCount);

  /**
   * A symbol's state lives on one partition. Records of several symbols keep to one only if their key is something
   * else, such as the feed's name. Otherwise each partition would make figures from a part of a symbol's ticks.
   */
  function withoutStrays(envelopes: Envelope[], key: string | undefined): Envelope[] {
    const symbols = new Set(
      envelopes.flatMap(({ message }) => (message.type === 'tick' ? [message.symbol] : [])),
    );
    if (symbols.size < 2 || (key !== undefined && !symbols.has(key))) return envelopes;
    return envelopes.map((envelope) => {
      const { type, symbol = '' } = envelope.message;
      if (type !== 'tick' || homeOf(symbol) === partition) return envelope;
      const detail =
        `${symbol} belongs on partition ${homeOf(symbol)}, but shares this record with other symbols; ` +
        'publish with `tailwatch feed`, give all such records one key, or use one partition';
      return { ...envelope, message: { type: 'refusal', reason: 'invalid-field', detail, symbol } };
    });
  }

  function read({ offset, key, value }: FetchedRecord, receivedAtMs: number): Envelope[] {
    const keyText = input.isMapped ? key?.toString() || undefined : undefined;
    const envelopes: Envelope[] = [];
    input.read(
      { source, position: Number(offset), text: value?.toString() ?? '', receivedAtMs },
      envelopes,
      keyText,
    );
    return envelopes.length > 1 && partitionCount > 1 ? withoutStrays(envelopes, keyText) : envelopes;
  }

  /** The usual tick is ASCII, and is read where it lies in its batch. */
  function scanned(record: FetchedRecord, receivedAtMs: number): Envelope | undefined {
    if (input.isMapped || !(record instanceof BatchRecord) || record.valueLength > options.maxMessageBytes)
      return undefined;
    const message = scanTick(record.batchContext.bytes, record.valueAt, record.valueAt + record.valueLength);
    return message && new ScannedTick(source, record, receivedAtMs, message);
  }

  return (records, fetchedAtMs) => {
    const envelopes: Envelope[] = [];
    for (const record of records) {
      const receivedAtMs = Number(record.timestamp) >= 0 ? Number(record.timestamp) : fetchedAtMs;
      const tick = scanned(record, receivedAtMs);
      if (tick !== undefined) envelopes.push(tick);
      else if (isHandoverRecord(record)) envelopes.push(new HandoverPart(source, record, receivedAtMs));
      else for (const envelope of read(record, receivedAtMs)) envelopes.push(envelope);
    }
    return envelopes;
  };
}
