import type { EngineEvent } from '../engine/events.js';
import type { BookEvent } from '../books/events.js';
import { JsonBytes } from '../store/json/json-bytes.js';
import type { RecordSink } from '../store/checkpointer.js';
import { sealedBytes } from '../store/sealed-record.js';
import { OutgoingBatch } from './client/record-encoding.js';

export interface Outgoing {
  readonly key: string | null;
  readonly value: string | null;
}

const json = new JsonBytes();

/** Records for one partition, in order. They wait as bytes, which the garbage collector need not move. */
export class OutgoingRecords implements RecordSink {
  readonly batches: OutgoingBatch[] = [];

  constructor(records: readonly Outgoing[] = []) {
    for (const { key, value } of records) this.add(key, value);
  }

  /** Keyed by its book, or else its symbol. */
  addEvent(event: EngineEvent | BookEvent): void {
    this.add('book' in event ? event.book : (event.symbol ?? null), json.slice(0, json.value(0, event)));
  }

  put(key: string, data: unknown): void {
    this.add(key, sealedBytes(key, data));
  }

  remove(key: string): void {
    this.add(key, null);
  }

  private add(key: string | null, value: Uint8Array | string | null): void {
    while (!this.batches.at(-1)?.add(key, value)) this.batches.push(new OutgoingBatch());
  }
}
