import type { EngineEvent } from '../engine/events.js';
import { isMonitored } from '../present/monitor.js';
import { OutgoingRecords } from './outgoing-records.js';

/** The events of the next commit. A close has too many to keep as objects until then. */
export class PendingEvents {
  readonly ordinary = new OutgoingRecords();
  readonly rejected = new OutgoingRecords();
  /** Those that the monitor must be shown once they are committed. */
  readonly monitored: EngineEvent[] = [];
  count = 0;
  hasIntradayBreach = false;

  add(events: readonly EngineEvent[]): void {
    for (const event of events) {
      (event.type === 'rejected' ? this.rejected : this.ordinary).addEvent(event);
      if (isMonitored(event)) this.monitored.push(event);
      if (event.type === 'breach' && event.when === 'intraday') this.hasIntradayBreach = true;
    }
    this.count += events.length;
  }
}
