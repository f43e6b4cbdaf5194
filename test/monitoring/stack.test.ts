// From ticks on a real broker to a notification, through real Prometheus and Alertmanager. The steps build on each other.
import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { DASHBOARDS } from '#scripts/dashboards/all.js';
import { LocalBroker } from '#scripts/kafka/broker.js';
import { freePorts } from '#scripts/kafka/free-ports.js';
import { dateAfter, simulatedBars } from '../support/data.ts';
import { close, history, ofType, ticksOn } from '../support/engine.ts';
import { Deployment, needsKafka } from '../support/kafka.ts';
import { killAll, Tailwatch, until } from '../support/process.ts';
import { MonitoringStack, needsPrometheus, promtool } from '../support/prometheus.ts';

const ODD = 'a"b <img src=x>';
const CROWD = Array.from({ length: 500 }, (_, i) => `S${i}`);
/** Longer than Alertmanager's wait for a group, so that a notification that is not due would have come. */
const QUIET_MS = 6500;

// Its last weeks hold a red zone, a cluster and, on the very last day, a loss beyond ES.
const bars = simulatedBars(300).map((bar, day) => ({
  ...bar,
  close: bar.close * (day > 100 && day % 15 === 0 ? 0.88 : 1) * 0.8 ** (Math.max(0, day - 296) ** 1.5),
}));
const [firstDay, secondDay] = [1, 2].map((days) => dateAfter(bars.at(-1).date, days));
const calm = simulatedBars(300, 2).slice(-23);
const percent = (fraction) => `${Number((100 * fraction).toPrecision(4))}%`;

describe('monitoring', { skip: needsKafka().skip || needsPrometheus().skip }, () => {
  const stack = new MonitoringStack();
  let broker, deployment, engine;
  const firing = () => stack.notifications.filter(({ status }) => status === 'firing');

  before(async () => {
    const [port] = await freePorts(1);
    [broker] = await Promise.all([LocalBroker.create(), stack.start(port)]);
    deployment = new Deployment(broker, {
      port,
      levels: [0.99],
      strictMetricNames: true,
      sessionTimeoutSeconds: 2,
      books: [{ name: 'calm', varLimit: 1e6, positions: [{ symbol: 'PAST', value: 1000 }] }],
    });
    engine = await deployment.start().ready();
  });
  after(() => (stack.stop(), Promise.all([killAll(), broker?.destroy()])));

  test('loading history pages nobody', async () => {
    await deployment.send([
      history(bars, 'PAST'),
      history(simulatedBars(300, 2), ODD),
      ...CROWD.map((symbol) => history(calm, symbol)),
    ]);
    await stack.sees('tailwatch_symbols == 502');
    assert.equal((await stack.query('tailwatch_basel_zone{symbol="PAST",side="long"} == 2')).length, 1);
    assert.deepEqual(await stack.query('ALERTS{alertstate="firing"}'), []);
  });

  test('a crash sent as ticks arrives at the pager, with its figures', async () => {
    const price = 0.9 * calm.at(-1).close;
    await deployment.send(ticksOn(firstDay, [price, price, price], ODD));
    const { receiver, alerts } = await until('a notification', () => firing()[0]);
    const { es } = ofType(await deployment.events(), 'breach')[0];
    assert.equal(receiver, 'pager');
    assert.deepEqual(
      alerts.map(({ labels, annotations }) => [labels.alertname, labels.symbol, annotations.summary]),
      [
        [
          'TailwatchBreachBeyondES',
          ODD,
          `${ODD} long lost 10.54% on ${firstDay}, beyond its ES of ${percent(es)} (riskmetrics, 0.99)`,
        ],
      ],
    );
  });

  test('a restart neither ends nor repeats it, and loses no breach that happened meanwhile', async () => {
    const activeSince = async () =>
      (await stack.api('alerts')).alerts.find(
        ({ labels }) => labels.symbol === ODD && /ES$/.test(labels.alertname),
      )?.activeAt;
    const sinceBefore = await activeSince();
    await engine.stop('SIGKILL');
    await stack.sees('up == 0');
    const price = 1.1 * calm.at(-1).close;
    await deployment.send(ticksOn(secondDay, [price, price, price], 'S0'));
    engine = await deployment.start().ready();
    await until('the second notification', () => firing()[1]);
    assert.equal(await activeSince(), sinceBefore);
    assert.deepEqual(
      stack.notifications.map(({ status, alerts }) => [status, ...alerts.map(({ labels }) => labels.symbol)]),
      [
        ['firing', ODD],
        ['firing', 'S0'],
      ],
    );
  });

  test('a crash across 500 symbols is one notification, through to its close', async () => {
    const date = dateAfter(secondDay, 1);
    const price = 0.5 * calm.at(-1).close;
    await deployment.send(CROWD.flatMap((symbol) => ticksOn(date, [price, price, price], symbol)));
    const { receiver, alerts } = await until('a third notification', () => firing()[2]);
    assert.deepEqual(
      [receiver, ...alerts.map(({ labels }) => labels.alertname)],
      ['pager', 'TailwatchMarketWideBreach'],
    );
    assert.match(
      alerts[0].annotations.summary,
      /^500 symbols went beyond VaR on .*The worst is S0 long, which lost 78.85%$/,
    );
    await deployment.send(CROWD.map((symbol) => close(date, symbol)));
    await stack.sees(`count(ALERTS{alertname="TailwatchCloseBreach",date="${date}"}) == 500`);
    await sleep(QUIET_MS);
    assert.equal(firing().length, 3);
  });

  test('promtool accepts the metrics, and no rule has failed', async () => {
    assert.deepEqual(promtool(['check', 'metrics'], (await engine.get('/metrics')).text), {
      status: 0,
      output: '',
    });
    const rules = (await stack.api('rules')).groups.flatMap((group) => group.rules);
    assert.deepEqual(
      rules.filter(({ health }) => health !== 'ok'),
      [],
    );
  });

  test('every dashboard query returns data', async () => {
    let queries = 0;
    for (const { uid, templating, panels } of DASHBOARDS) {
      const values = { __rate_interval: '20s', __range: '1h' };
      // As Grafana's own formats do.
      const filled = (text) =>
        text
          .replace(/\$\{(\w+):doublequote\}/g, (_, name) => `"${values[name].replaceAll('"', '\\"')}"`)
          .replace(/\$(\w+)/g, (_, name) => values[name]);
      for (const { name, query } of templating.list.filter(({ type }) => type === 'query')) {
        const series = filled(/^label_values\((.*), \w+\)$/.exec(query)[1]);
        const choices = await stack.api(`label/${name}/values`, { 'match[]': series });
        assert.ok(choices.length > 0, `${uid}: ${query}`);
        values[name] = choices.includes(ODD) ? ODD : choices[0];
      }
      for (const { title, targets } of panels) {
        for (const { expr } of targets) {
          assert.ok((await stack.query(filled(expr))).length > 0, `${uid}, ${title}: ${expr}`);
          queries++;
        }
      }
    }
    assert.ok(queries > 80);
  });

  test("the demo's feed fills an engine, and goes on where it stopped", async () => {
    const fed = new Deployment(broker, { partitions: 2, monitoredDays: 0 });
    const demoEngine = fed.start();
    for (let runs = 1; runs <= 2; runs++) {
      const feed = await new Tailwatch(['demo', '--publish'], fed.env()).ready();
      await feed.until(
        'more ticks',
        async () => (await demoEngine.metric('ticks_total', { status: 'accepted' }))[0] >= 16 * runs,
      );
      assert.equal(await feed.stop(), 0);
    }
    const texts = (await fed.records(fed.settings.inputTopic)).map(({ value }) => value);
    assert.equal(new Set(texts).size, texts.length);
    assert.equal((await demoEngine.metric('var', { level: 0.99, side: 'long' })).length, 4);
  });
});
