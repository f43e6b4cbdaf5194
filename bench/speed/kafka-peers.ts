// The peers, each on a topic of its own with the ticks that the engine gets.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { LocalBroker } from '../../scripts/kafka/broker.js';
import { kafkaClassPath } from '../../scripts/kafka/jars.js';
import { Program, Site } from './cluster.js';
import { TICKS_PER_DAY, TIMED_TICKS } from './engine-run.js';
import { TickSource } from './universe.js';

/** The JVM needs some millions before it is at its best. */
const WARM_UP_ROUNDS = [500_000, 2_000_000];
const sourcePath = (name: string): string =>
  fileURLToPath(new URL(`../../../bench/speed/peers/${name}`, import.meta.url));

function ticksPerSecond(
  broker: LocalBroker,
  group: string,
  symbols: number,
  start: (site: Site) => Program,
): Promise<number> {
  return Site.use(broker, group, async (site) => {
    const program = start(site);
    try {
      const ticks = new TickSource(symbols, 1200, 12_800, TICKS_PER_DAY);
      for (const count of WARM_UP_ROUNDS) await site.secondsToConsume(program, ticks.batches(count));
      return TIMED_TICKS / (await site.secondsToConsume(program, ticks.batches(TIMED_TICKS)));
    } finally {
      await program.kill();
    }
  });
}

export function kafkajsRate(broker: LocalBroker, symbols: number): Promise<number> {
  const script = fileURLToPath(new URL('./peers/kafkajs-parse.js', import.meta.url));
  return ticksPerSecond(
    broker,
    'kafkajs',
    symbols,
    ({ settings }) =>
      new Program(process.execPath, [script, broker.address, settings.group, settings.inputTopic]),
  );
}

export function streamsRate(broker: LocalBroker, symbols: number): Promise<number> {
  const java = [
    '-Xms1g',
    '-Xmx1g',
    '-XX:+UseParallelGC',
    '-cp',
    kafkaClassPath(sourcePath('pom.xml')),
    sourcePath('DailyOhlc.java'),
  ];
  return ticksPerSecond(
    broker,
    'streams',
    symbols,
    ({ settings: { group, inputTopic, eventsTopic } }) =>
      new Program('java', [
        ...java,
        broker.address,
        group,
        inputTopic,
        eventsTopic,
        join(broker.folder, 'streams'),
      ]),
  );
}
