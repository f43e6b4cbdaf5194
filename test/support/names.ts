import { handoverRecords, withHandovers } from '#src/kafka/handover-records.js';
import { recordReader } from '#src/kafka/record-reader.js';
import { Driver, ofType } from './engine.ts';

export const rename = (symbol, to = undefined) => ({ type: 'rename', symbol, to });
export const remove = (symbol) => ({ type: 'remove', symbol });

/** The last figures given for each day and model, under whichever name. */
export function figures(events, type) {
  return new Map(
    ofType(events, type).map(({ asOf, model, risk, pit }) => [`${asOf} ${model}`, { risk, pit }]),
  );
}

/** Two partitions' engines, with the handovers between them as the records that Kafka would carry. */
export class Partitions {
  queues = [[], []];

  constructor(homes, options = {}) {
    this.homes = homes;
    this.drivers = [0, 1].map((partition) => {
      const driver = new Driver(options);
      const mayWriteInput = driver.settings.writeCloses;
      driver.placement = { partition, partitionCount: 2, mayWriteInput, homeOf: (symbol) => homes[symbol] };
      return driver.restart();
    });
  }

  /** Handovers wait until `deliver`. */
  async send(...messages) {
    const events = [];
    for (const [partition, driver] of this.drivers.entries()) {
      const own = messages.flat().filter(({ symbol }) => this.homes[symbol] === partition);
      events.push(...(await driver.send(own)));
      this.queue(driver);
    }
    return events;
  }

  /** Reads one fetch after a restart. `ahead` is the rest of the log. */
  async read(partition, records, ahead = []) {
    const driver = this.drivers[partition].restart();
    const fetched = (list) =>
      list.map(({ key, value }, offset) => ({ offset, key: Buffer.from(key), value: Buffer.from(value) }));
    const envelopes = recordReader(driver.settings, partition, 2)(fetched(records), driver.nowMs);
    const events = await driver.process(await withHandovers(envelopes, 'state', () => fetched(ahead)));
    this.queue(driver);
    return events;
  }

  async deliver() {
    const events = [];
    while (this.queues.flat().length > 0)
      for (const [partition, queue] of this.queues.entries())
        events.push(...(await this.read(partition, queue.splice(0))));
    return events;
  }

  queue({ result }) {
    for (const handover of result.handovers)
      this.queues[handover.toPartition].push(...handoverRecords(handover, 'state'));
  }
}
