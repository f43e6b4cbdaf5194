// Debian's Prometheus and Alertmanager on loopback, with the shipped configuration at a quicker pace.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { parse, stringify } from 'yaml';
import { freePorts } from '#scripts/kafka/free-ports.js';
import { needsProgram, ROOT, scratchFolder } from './data.ts';
import { until } from './process.ts';

const isInstalled = (command) => spawnSync(command, ['--version']).status === 0;
const ALERTMANAGER = ['prometheus-alertmanager', 'alertmanager'].find(isInstalled);

export const needsPrometheus = () =>
  needsProgram(
    () => !(ALERTMANAGER && isInstalled('promtool')) && 'Prometheus and Alertmanager are not installed',
  );

export const readYaml = (path) => parse(readFileSync(join(ROOT, path), 'utf8'), { merge: true });

export function promtool(args, input = '') {
  const { status, stdout, stderr } = spawnSync('promtool', args, { input, encoding: 'utf8' });
  return { status, output: stdout + stderr };
}

export class MonitoringStack {
  /** What the receivers have been sent. */
  notifications = [];
  children = [];

  async start(enginePort) {
    const folder = scratchFolder();
    this.webhook = createServer(async (request, response) => {
      this.notifications.push(await json(request));
      response.end();
    }).listen(0, '127.0.0.1');
    await once(this.webhook, 'listening');
    const [prometheus, alertmanager] = (await freePorts(2)).map((port) => `127.0.0.1:${port}`);
    this.urls = { prometheus: `http://${prometheus}`, alertmanager: `http://${alertmanager}` };
    const configFlag = (name, config) => {
      writeFileSync(join(folder, name), stringify(config));
      return `--config.file=${join(folder, name)}`;
    };

    const routing = readYaml('config/alertmanager/alertmanager.yml');
    Object.assign(routing.route, { group_wait: '5s', group_interval: '1s' });
    for (const receiver of routing.receivers)
      receiver.webhook_configs = [{ url: `http://127.0.0.1:${this.webhook.address().port}/` }];
    this.run(ALERTMANAGER, [
      configFlag('alertmanager.yml', routing),
      `--storage.path=${join(folder, 'alertmanager')}`,
      `--web.listen-address=${alertmanager}`,
      '--cluster.listen-address=',
    ]);

    const scraping = readYaml('config/prometheus/prometheus.yml');
    scraping.global = { scrape_interval: '2s', evaluation_interval: '1s' };
    scraping.rule_files = scraping.rule_files.map((name) => join(ROOT, 'config/prometheus', name));
    scraping.alerting.alertmanagers[0].static_configs[0].targets = [alertmanager];
    scraping.scrape_configs[0].static_configs[0].targets = [`127.0.0.1:${enginePort}`];
    this.run('prometheus', [
      configFlag('prometheus.yml', scraping),
      `--storage.tsdb.path=${join(folder, 'prometheus')}`,
      `--web.listen-address=${prometheus}`,
      '--rules.alert.resend-delay=5s',
    ]);
    for (const url of Object.values(this.urls))
      await until(url, () =>
        fetch(`${url}/-/ready`).then(
          ({ ok }) => ok,
          () => false,
        ),
      );
    return this;
  }

  run(command, args) {
    const child = spawn(command, args, { stdio: 'ignore' });
    process.on('exit', () => child.kill('SIGKILL'));
    this.children.push(child);
  }

  async api(path, parameters = {}) {
    const response = await fetch(`${this.urls.prometheus}/api/v1/${path}?${new URLSearchParams(parameters)}`);
    const { status, error, data } = await response.json();
    if (status !== 'success') throw new Error(`${JSON.stringify(parameters)}: ${error}`);
    return data;
  }

  async query(expr) {
    return (await this.api('query', { query: expr })).result;
  }

  /** Waits until the query has data, and then until every rule has been evaluated on that data. */
  async sees(expr) {
    await until(expr, async () => (await this.query(expr)).length > 0);
    const seenMs = Date.now();
    await until('the rules to be evaluated', async () =>
      (await this.api('rules')).groups.every(({ lastEvaluation }) => Date.parse(lastEvaluation) > seenMs),
    );
  }

  stop() {
    for (const child of this.children) child.kill('SIGKILL');
    this.webhook?.close();
    this.webhook?.closeAllConnections();
  }
}
