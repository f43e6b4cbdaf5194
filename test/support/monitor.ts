import { text } from 'node:stream/consumers';
import { createLog } from '#src/runtime/log.js';
import { Monitor } from '#src/present/monitor.js';
import { Driver } from './engine.ts';
import { metricValues } from './process.ts';

/** An engine with the monitor that a process would have. */
export class Watched {
  constructor(options = {}, fitter = undefined) {
    this.driver = new Driver({ logLevel: 'silent', ...options }, fitter);
  }

  /** Goes on from the stored records alone. */
  restart() {
    const { settings, engine } = this.driver.restart();
    this.monitor = new Monitor(settings, { unfinished: 0, crashes: 0 }, createLog(settings));
    return this.monitor.show(engine).then(() => this);
  }

  async send(...messages) {
    const events = await this.driver.send(...messages);
    await this.monitor.committed(this.driver.result, this.driver.result.events);
    return events;
  }

  async values(name, labels = {}, pieces = this.monitor.scrape()) {
    return metricValues(await text(pieces), name, labels);
  }
}
