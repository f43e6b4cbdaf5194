import type { BookEvent } from '../../books/events.js';
import type { EngineEvent } from '../../engine/events.js';
import type { RecordSink } from '../../store/checkpointer.js';
import { JsonBytes } from '../../store/json/json-bytes.js';
import { sealedBytes } from '../../store/sealed-record.js';
import { OutgoingBatch } from './record-encoding.js';

export interface Outgoing {
  readonly key: string | null;
  readonly value: string | null;
}

const json = new JsonBytes();

/** Records for one partition, in order. They wait as bytes, which the garbage collector need not move. */
export class OutgoingRecords implements RecordSink {
  readonly batches: OutgoingBatch[] = [];

  constructor(records: readonly Outgoing[] = []) {
    for (const record of records) this.add(record);
  }

  add({ key, value }: Outgoing): void {
    this.append(key, value);
  }

  /** Keyed by its book, or else its symbol. */
  addEvent(event: EngineEvent | BookEvent): void {
    this.append('book' in event ? event.book : (event.symbol ?? null), json.slice(0, json.value(0, event)));
  }

  put(key: string, data: unknown): void {
    this.append(key, sealedBytes(key, data));
  }

  remove(key: string): void {
    this.append(key, null);
  }

  private append(key: string | null, value: Uint8Array | string | null): void {
    while (!this.batches.at(-1)?.add(key, value)) this.batches.push(new OutgoingBatch());
  }
}
