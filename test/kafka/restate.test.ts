import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { LocalBroker } from '#scripts/kafka/broker.js';
import { barsCsv, dateAfter, scratchFile, simulatedBars } from '../support/data.ts';
import { barMessages, Driver, history, ofType } from '../support/engine.ts';
import { Deployment, needsKafka } from '../support/kafka.ts';
import { killAll, succeeds, until } from '../support/process.ts';
import { forecastsOf, scaled } from '../support/restating.ts';

const OPTIONS = { models: ['riskmetrics', 'gjr'], window: 250, monitoredDays: 3 };
const today = new Date().toISOString().slice(0, 10);
const bars = simulatedBars(300).map((bar, i) => ({ ...bar, date: dateAfter(today, i - 301) }));

describe('restating on Kafka', needsKafka(), () => {
  let broker;
  before(async () => (broker = await LocalBroker.create()));
  after(() => Promise.all([killAll(), broker?.destroy()]));

  test("`feed --correction` gives a provisional forecast at once, and then the clean run's, also across a kill", async () => {
    const deployment = await new Deployment(broker, { ...OPTIONS, sessionTimeoutSeconds: 2 }).createTopics();
    await deployment.send([
      history(bars.slice(0, 280)),
      ...barMessages(bars.with(285, scaled(bars[285], 0.9)).slice(280)),
    ]);
    const path = scratchFile('X.csv', barsCsv([bars[285]]));
    await succeeds(['feed', path, '--correction'], { env: deployment.env() });
    const first = deployment.start();
    await deployment.drained();
    await first.stop('SIGKILL');

    const second = deployment.start();
    const reissued = await until('the final forecast', async () => {
      const events = (await deployment.events()).filter(({ revision }) => revision !== undefined);
      return events.some(({ revision }) => revision === 2) && events;
    });
    const forecasts = ofType(reissued, 'forecast');
    assert.deepEqual(
      forecasts.map(({ model, revision, provisional }) => [model, revision, provisional]),
      [
        ['riskmetrics', 1, undefined],
        ['gjr', 1, true],
        ['riskmetrics', 2, undefined],
        ['gjr', 2, undefined],
      ],
    );
    assert.ok(ofType(reissued, 'withdrawn').some(({ date }) => date === bars[285].date));
    const clean = new Driver(OPTIONS);
    clean.nowMs = Date.now();
    assert.deepEqual(
      forecastsOf(forecasts).slice(-2),
      forecastsOf(await clean.send(history(bars))).slice(-2),
    );
    await until('the metric to go', async () => (await second.metric('provisional')).length === 0);
  });
});
