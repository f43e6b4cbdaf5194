import { historyTexts } from '../../pipelines/history.js';
import type { LocalBroker } from '../../scripts/kafka/broker.js';
import { createProducer } from '../../src/kafka/client/send.js';
import { secondsOf, Site } from './cluster.js';
import { sp500, symbolName } from './universe.js';

export interface ColdStart {
  readonly firstSeconds: number;
  readonly allSeconds: number;
}

/** From starting the process, with five years of each symbol waiting on the topic, to committed forecasts. */
export function coldStart(
  broker: LocalBroker,
  symbols: number,
  monitoredDays: number,
  isFirstOnly: boolean,
): Promise<ColdStart> {
  return Site.use(broker, `cold${symbols}.${monitoredDays}`, async (site) => {
    const { bars } = await sp500();
    const producer = createProducer(site.kafka);
    await producer.connect();
    for (let i = 0; i < symbols; i++) {
      const key = symbolName(i);
      await site.send(
        producer,
        historyTexts({ symbol: key, bars }, Infinity).map((value) => ({ key, value })),
      );
    }
    await producer.disconnect();

    const engine = site.startEngine({ TAILWATCH_MONITORED_DAYS: String(monitoredDays) });
    try {
      const secondsTo = (count: number): Promise<number> =>
        secondsOf(() => engine.until('forecasts', async () => (await site.committedCount()) >= count));
      const firstSeconds = await secondsTo(1);
      return { firstSeconds, allSeconds: isFirstOnly ? NaN : firstSeconds + (await secondsTo(symbols)) };
    } finally {
      await engine.kill();
    }
  });
}
