// Drives the production engine without a broker or files, with the clock under the test's control.
import { Engine } from '#src/engine/engine.js';
import { Checkpointer } from '#src/store/checkpointer.js';
import { restore } from '#src/store/restore.js';
import { FitPool } from '#src/workers/fit-pool.js';
import { parseMessage } from '#src/market/parse-message.js';
import { loadSettings } from '#src/settings/load.js';
import { rulesFrom } from '#src/settings/rules.js';

export class Driver {
  nowMs = Date.parse('2025-01-01');
  /** What a store would hold, and what the last batch wrote to it. */
  records = new Map();
  changes = [];
  counts;
  position = 0;

  constructor(options = {}, fitter = undefined) {
    this.fitter = fitter;
    this.options = { models: ['riskmetrics'], workers: 0 };
    this.restart(options);
  }

  /** Goes on from the stored records alone, as a new process would. */
  restart(options = {}) {
    this.engine?.discard();
    this.options = { ...this.options, ...options };
    this.settings = loadSettings({ overrides: this.options });
    const { states, formerNames } = restore(this.records);
    this.checkpointer = new Checkpointer(states);
    this.engine = new Engine(rulesFrom(this.settings), this.fitter ?? new FitPool(this.settings), states, {
      formerNames,
      placement: this.placement,
    });
    return this;
  }

  /** Sends messages as one batch, commits it, and returns its events. */
  async send(...messages) {
    const envelopes = messages.flat().map((message) => {
      const text = typeof message === 'string' ? message : JSON.stringify(message);
      return {
        source: 'test',
        position: ++this.position,
        text,
        receivedAtMs: this.nowMs,
        message: parseMessage(text, this.settings),
      };
    });
    return this.process(envelopes);
  }

  async process(envelopes) {
    this.result = await this.engine.process(envelopes);
    this.counts = this.result.counts;
    this.changes = this.checkpointer.changes(this.result.touched, null, this.result.names);
    for (const { key, value } of this.changes) {
      if (value === null) this.records.delete(key);
      else this.records.set(key, value);
    }
    return this.result.events;
  }
}

export const tick = (time, price, symbol = 'X') => ({
  symbol,
  time: /Z$|[+-]\d\d:\d\d$/.test(time) ? time : `${time}Z`,
  price,
});
export const close = (date = '2099-12-31', symbol = 'X') => ({ type: 'close', symbol, date });
export const history = (bars, symbol = 'X') => ({ type: 'history', symbol, bars });
export const barMessages = (bars, symbol = 'X') => bars.map((bar) => ({ type: 'bar', symbol, ...bar }));

/** One tick a minute from noon UTC. */
export const ticksOn = (date, prices, symbol = 'X') =>
  prices.map((price, i) =>
    tick(new Date(Date.parse(`${date}T12:00Z`) + 60_000 * i).toISOString(), price, symbol),
  );

export const ofType = (events, type) => events.filter((event) => event.type === type);
export const ohlc = (events) =>
  ofType(events, 'bar').map((bar) => [bar.date, bar.open, bar.high, bar.low, bar.close]);
export const rejections = (events) =>
  ofType(events, 'rejected').map((event) => [event.reason, JSON.parse(event.original).price]);
export const withoutHistoryMark = (events) => events.map((event) => ({ ...event, history: undefined }));
