import type { BatchResult, Engine } from '../src/engine/engine.js';
import { OutgoingRecords } from '../src/kafka/outgoing-records.js';
import { cursorAt, type PartitionLink } from '../src/kafka/partition-state.js';
import { PendingEvents } from '../src/kafka/pending-events.js';
import type { Checkpointer } from '../src/store/checkpointer.js';
import type { Envelope } from '../src/market/messages.js';
import type { Uncommitted } from './commit-pace.js';
import { engineFailure } from './stages.js';

/** What a partition's engine has done since its last commit. After any failure it must be discarded, with the engine. */
export class UncommittedWork implements Uncommitted {
  private events = new PendingEvents();

  constructor(
    private readonly link: PartitionLink,
    private readonly engine: Engine,
    private readonly checkpointer: Checkpointer,
  ) {}

  get outputCount(): number {
    return this.events.count + this.engine.outputCount;
  }

  get isUrgent(): boolean {
    return this.events.hasIntradayBreach;
  }

  absorb(envelopes: readonly Envelope[]): Promise<void> {
    return this.engine.absorb(envelopes, (events) => this.events.add(events)).catch(engineFailure);
  }

  /** Resolves, once it is committed, to what the monitor must be shown of it. */
  async commit(nextOffset: number): Promise<BatchResult> {
    const { link, events } = this;
    const result = this.engine.result();
    const changes = new OutgoingRecords();
    this.events = new PendingEvents();
    this.checkpointer.write(result.touched, cursorAt(nextOffset, link), changes);
    await link.writer.commit(changes, events, nextOffset, result.updates);
    return { ...result, events: events.monitored };
  }
}
