// A seeded fault run. The seed fixes the input and the order of the faults; the machine decides their exact moments.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '#src/numerics/random.js';
import { assertSameList } from '../support/assertions.ts';
import { close, ofType } from '../support/engine.ts';
import { bySymbol, Deployment } from '../support/kafka.ts';
import { killAll, until } from '../support/process.ts';
import { API, isCommit, proxiedBroker } from '../support/proxy.ts';
import { workload } from '../support/workload.ts';

const SYMBOLS = 8;
const DAYS_PER_FAULT = 4;
const OPTIONS = {
  partitions: 4,
  models: ['riskmetrics', 'gjr', 'kernel-garch'],
  window: 250,
  refitEvery: 2,
  monitoredDays: 4,
  sessionTimeoutSeconds: 3,
};

class Fleet {
  instances = [];

  constructor(deployment, { broker, proxy, viaProxy }, random) {
    Object.assign(this, { deployment, broker, proxy, viaProxy, random });
  }

  join() {
    this.instances.push(this.deployment.start(this.viaProxy));
  }

  pick() {
    return this.instances[this.random.below(this.instances.length)];
  }

  async remove(instance, signal) {
    assert.ok(instance.isRunning, `an instance died by itself:\n${instance.stderr}`);
    this.instances.splice(this.instances.indexOf(instance), 1);
    const code = await instance.stop(signal);
    assert.equal(code, signal === 'SIGTERM' ? 0 : null, instance.stderr);
    if (this.instances.length < 2) this.join();
  }

  /** Waits until every partition has one ready owner, and returns each instance's. */
  settled() {
    return until(
      () => `the fleet to settle:\n${this.instances.map(({ stderr }) => stderr.slice(-1500)).join('\n\n')}`,
      async () => {
        for (const instance of this.instances)
          assert.ok(instance.isRunning, `an instance died by itself:\n${instance.stderr}`);
        const pages = await Promise.all(
          this.instances.map(async (instance) => (await instance.get('/metrics')).text),
        );
        const owned = pages.map((page) =>
          [...page.matchAll(/input_lag\{partition="(\d+)"/g)].map((match) => match[1]),
        );
        const isShared =
          owned.flat().sort().join() === '0,1,2,3' && owned.every((partitions) => partitions.length > 0);
        return isShared && pages.every((page) => page.includes('tailwatch_ready 1')) && owned;
      },
    );
  }

  /** Sends input, and holds up a commit that it causes: before the broker sees it, or before its answer is back. */
  async interceptCommit(send, deliver) {
    const owned = await this.settled();
    const transactional = (partition) => `${this.deployment.settings.stateTopic}-${partition}`;
    let owner;
    const trapped = this.proxy.trap(API.endTxn, {
      deliver,
      matches(request) {
        owner = owned.findIndex((partitions) =>
          partitions.some((partition) => request.includes(transactional(partition))),
        );
        return isCommit(request) && owner >= 0;
      },
    });
    await send();
    return { ...(await trapped), instance: this.instances[owner] };
  }

  async suspendPastTakeover(instance) {
    instance.child.kill('SIGSTOP');
    this.instances.splice(this.instances.indexOf(instance), 1);
    await this.settled();
    this.instances.push(instance);
  }
}

/** Each is given the fleet, and a function that sends the next days of input. */
const FAULTS = {
  async 'kill -9 at any moment'(fleet, send) {
    await send();
    await sleep(fleet.random.below(1500));
    await fleet.remove(fleet.pick(), 'SIGKILL');
  },
  async 'kill -9 in mid-refit'(fleet, send) {
    await fleet.settled();
    await send();
    const fitting = await until('a refit', async () => {
      for (const instance of fleet.instances)
        if ((await instance.metric('refit_queue'))[0] > 0) return instance;
    });
    await fleet.remove(fitting, 'SIGKILL');
  },
  async 'kill -9 in mid-commit'(fleet, send) {
    const { instance, cut } = await fleet.interceptCommit(send, fleet.random.below(2) === 0);
    await fleet.remove(instance, 'SIGKILL');
    cut();
  },
  async "a commit's answer is lost"(fleet, send) {
    (await fleet.interceptCommit(send, true)).cut();
  },
  async 'suspended in mid-commit, waking after the takeover'(fleet, send) {
    const { instance, deliver } = await fleet.interceptCommit(send, false);
    await fleet.suspendPastTakeover(instance);
    deliver();
    instance.child.kill('SIGCONT');
  },
  async 'suspended at any moment, waking after the takeover'(fleet, send) {
    await fleet.settled();
    await send();
    await sleep(fleet.random.below(800));
    const instance = fleet.pick();
    await fleet.suspendPastTakeover(instance);
    instance.child.kill('SIGCONT');
  },
  async 'an instance joins'(fleet, send) {
    await send();
    if (fleet.instances.length === 3) await fleet.remove(fleet.pick(), 'SIGKILL');
    fleet.join();
  },
  async 'an instance leaves'(fleet, send) {
    await fleet.settled();
    await send();
    await fleet.remove(fleet.pick(), 'SIGTERM');
  },
  async 'the broker restarts'(fleet, send) {
    await fleet.settled();
    await send();
    await sleep(fleet.random.below(800));
    await fleet.broker.stop(fleet.random.below(2) === 0 ? 'SIGKILL' : 'SIGTERM');
    await fleet.broker.start();
    await fleet.settled();
  },
};

export const FAULT_KINDS = Object.keys(FAULTS).length;

/** Every kind comes once in each round, in a random order. */
function plan(count, random) {
  const round = () =>
    Object.keys(FAULTS)
      .map((name) => [random.uniform(), name])
      .sort(([a], [b]) => a - b)
      .map(([, name]) => name);
  return Array.from({ length: Math.ceil(count / FAULT_KINDS) }, round)
    .flat()
    .slice(0, count);
}

async function committedOutput(deployment) {
  await deployment.drained(600_000);
  const lines = await deployment.javaValues(
    deployment.settings.eventsTopic,
    deployment.settings.rejectedTopic,
  );
  return bySymbol(lines.map((line) => JSON.parse(line)));
}

/** Throws unless the output under faults equals that of an undisturbed instance. Returns how many events that is. */
export async function runChaos({ seed, faults, report = () => undefined }) {
  const random = seededRandom(seed);
  const { histories, days } = workload({
    seed,
    symbols: SYMBOLS,
    days: faults * DAYS_PER_FAULT,
    ticksPerDay: 30,
    restates: true,
  });
  const cluster = await proxiedBroker({ 'log.cleaner.backoff.ms': 500 });
  try {
    const disturbed = await new Deployment(cluster.broker, OPTIONS).createTopics();
    const compactHard = {
      'cleanup.policy': 'compact',
      'segment.ms': 3000,
      'min.cleanable.dirty.ratio': 0.1,
      'delete.retention.ms': 1000,
    };
    await disturbed.configure(disturbed.settings.stateTopic, compactHard);
    await disturbed.send(histories);
    const fleet = new Fleet(disturbed, cluster, random);
    fleet.join();
    fleet.join();

    for (const [i, name] of plan(faults, random).entries()) {
      report(`${i + 1}/${faults}, ${fleet.instances.length} instances: ${name}`);
      await FAULTS[name](fleet, () => disturbed.send(days.splice(0, DAYS_PER_FAULT).flat()));
    }
    await disturbed.send(histories.map(({ symbol }) => close(undefined, symbol)));
    await fleet.settled();
    const actual = await committedOutput(disturbed);
    await killAll();

    report('the same input, undisturbed');
    const undisturbed = new Deployment(cluster.broker, {
      ...OPTIONS,
      inputTopic: disturbed.settings.inputTopic,
      workers: 2,
    });
    undisturbed.start();
    const expected = await committedOutput(undisturbed);
    assert.equal(
      expected.filter(({ type, history, revision }) => type === 'bar' && !history && !revision).length,
      SYMBOLS * faults * DAYS_PER_FAULT,
    );
    const causes = new Set(ofType(expected, 'restated').map(({ cause }) => cause));
    for (const cause of ['bar', 'correction', 'dividend', 'ticks']) assert.ok(causes.has(cause), cause);
    assertSameList(actual, expected, 'the disturbed and the undisturbed events');
    return expected.length;
  } finally {
    await killAll();
    cluster.proxy.close();
    await cluster.broker.destroy();
  }
}
