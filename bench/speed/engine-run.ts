// One engine on a real broker, from a restore through ticks, two closes, and crashes while its refits run.
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { LocalBroker } from '../../scripts/kafka/broker.js';
import { PartitionReader } from '../../src/kafka/client/partition-reader.js';
import { createProducer, sendToPartition } from '../../src/kafka/client/send.js';
import type { Day } from '../../src/market/time.js';
import { sortedQuantile } from '../../src/numerics/moments.js';
import { closeText } from '../../src/sources/close-messages.js';
import { cannedSend } from './canned-sends.js';
import { PARTITIONS, secondsOf, Site, type Program } from './cluster.js';
import { watchStolenTime } from './stolen-time.js';
import { symbolName, TickSource, type Universe } from './universe.js';

export const TIMED_TICKS = 5_000_000;
export const WARM_UP_TICKS = 500_000;
/** More than are ever sent for one day. */
export const TICKS_PER_DAY = 40_000_000;
const LATENCY_SECONDS = 10;
const SEND_EVERY_MS = 20;

export interface EngineRun {
  readonly restoreSeconds: number;
  readonly ticksPerSecond: number;
  /** With no scrape in either run. */
  readonly costOfTenfoldTicks: number;
  /** The first after the restore, and then an ordinary one. */
  readonly firstCloseSeconds: number;
  readonly closeSeconds: number;
  readonly stolenShare: number;
  readonly residentMegabytes: number;
  readonly latency: {
    readonly ticksPerSecond: number;
    readonly medianMs: number;
    readonly percentile99Ms: number;
    readonly fitsWaiting: number;
  };
}

async function storeState(site: Site, universe: Universe, symbols: readonly string[]): Promise<void> {
  const { inputTopic, group, stateTopic } = site.settings;
  const producer = createProducer(site.kafka);
  await producer.connect();
  for (let partition = 0; partition < PARTITIONS; partition++) {
    const own = symbols.filter((symbol) => site.homeOf(symbol) === partition);
    for (const changes of universe.stored(own, { offset: 0, inputTopic, group, partitions: PARTITIONS }))
      await sendToPartition(producer, stateTopic, partition, changes);
  }
  await producer.disconnect();
}

export async function gauge(engine: Program, name: string): Promise<number> {
  const text = await (await engine.get('/metrics')).text();
  return Number(new RegExp(`^tailwatch_${name} (.*)$`, 'm').exec(text)?.[1]);
}

/** Calls back when each symbol's first breach has been committed and read. */
async function watchBreaches(
  site: Site,
  partition: number,
  from: number,
  stop: AbortSignal,
  onBreach: (symbol: string) => void,
): Promise<void> {
  const reader = new PartitionReader(site.kafka, partition);
  for (let offset = from; !stop.aborted;) {
    const { records, nextOffset } = await reader.fetch(site.settings.eventsTopic, offset, 200);
    for (const { key, value } of records) if (value?.includes('"type":"breach"')) onBreach(String(key));
    offset = nextOffset;
  }
  await reader.close();
}

/** Each send has one crash. Its time counts from when it was due, so a sender that falls behind hides nothing. */
export async function latenciesMs(
  site: Site,
  engine: Program,
  ticks: TickSource,
  ticksPerSecond: number,
): Promise<number[]> {
  const admin = site.kafka.admin();
  await admin.connect();
  const dueMs = new Map<string, number>();
  const latencies: number[] = [];
  const stop = new AbortController();
  const watching = (await admin.fetchTopicOffsets(site.settings.eventsTopic)).map(({ partition, high }) =>
    watchBreaches(site, partition, Number(high), stop.signal, (symbol) => {
      if (dueMs.has(symbol)) latencies.push(performance.now() - (dueMs.get(symbol) ?? NaN));
      dueMs.delete(symbol);
    }),
  );
  const [host, port] = site.settings.brokers[0].split(':');
  const socket = connect(Number(port), host).setNoDelay().resume();
  const sends = Array.from({ length: (1000 * LATENCY_SECONDS) / SEND_EVERY_MS }, (_, i) =>
    cannedSend(site, [
      ...[...ticks.batches(Math.round((ticksPerSecond * SEND_EVERY_MS) / 1000))].flat(),
      ...ticks.crash(i),
    ]),
  );
  const startMs = performance.now();
  for (const [i, send] of sends.entries()) {
    const sendMs = startMs + i * SEND_EVERY_MS;
    if (sendMs > performance.now()) await sleep(sendMs - performance.now());
    dueMs.set(symbolName(i), sendMs);
    socket.write(send);
  }
  await engine.until('every breach', () => dueMs.size === 0);
  stop.abort();
  socket.destroy();
  await Promise.all([...watching, admin.disconnect()]);
  return latencies.sort((a, b) => a - b);
}

export function closes(symbols: readonly string[], day: Day): { key: string; value: string }[] {
  return symbols.map((key) => ({ key, value: closeText(key, day) }));
}

async function measure(
  site: Site,
  engine: Program,
  universe: Universe,
  symbols: readonly string[],
  restoreSeconds: number,
): Promise<EngineRun> {
  const ticksOf = (day: number): TickSource =>
    new TickSource(symbols.length, universe.lastClose, universe.lastDay + day, TICKS_PER_DAY);
  const scrape = async (): Promise<unknown> => (await engine.get('/metrics')).arrayBuffer();
  await scrape();

  const first = ticksOf(1);
  await site.secondsToConsume(engine, first.batches(WARM_UP_TICKS));
  const tenthSeconds = await site.secondsToConsume(engine, first.batches(TIMED_TICKS / 10));
  const tenfoldSeconds = await site.secondsToConsume(engine, first.batches(TIMED_TICKS));
  const seconds = await site.secondsToConsume(engine, first.batches(TIMED_TICKS), scrape);
  await site.secondsToConsume(engine, [first.lastOfDay()]);
  const firstCloseSeconds = await site.secondsToConsume(engine, [closes(symbols, universe.lastDay + 1)]);
  const second = ticksOf(2);
  await site.secondsToConsume(engine, [...second.batches(WARM_UP_TICKS), second.lastOfDay()]);
  const stolenShare = watchStolenTime();
  const closeSeconds = await site.secondsToConsume(engine, [closes(symbols, universe.lastDay + 2)]);

  const halfRate = TIMED_TICKS / seconds / 2;
  const latencies = await latenciesMs(site, engine, ticksOf(3), halfRate);
  return {
    stolenShare: stolenShare(),
    restoreSeconds,
    ticksPerSecond: TIMED_TICKS / seconds,
    costOfTenfoldTicks: tenfoldSeconds / tenthSeconds,
    firstCloseSeconds,
    closeSeconds,
    residentMegabytes: (await gauge(engine, 'resident_memory_bytes')) / 1e6,
    latency: {
      ticksPerSecond: halfRate,
      medianMs: sortedQuantile(latencies, 0.5),
      percentile99Ms: sortedQuantile(latencies, 0.99),
      fitsWaiting: await gauge(engine, 'refit_queue'),
    },
  };
}

/** Starts an engine on the stored state of so many symbols, and does the work once it has restored them. */
export function withRestoredEngine<Result>(
  broker: LocalBroker,
  group: string,
  universe: Universe,
  symbolCount: number,
  work: (site: Site, engine: Program, symbols: readonly string[], restoreSeconds: number) => Promise<Result>,
): Promise<Result> {
  const symbols = Array.from({ length: symbolCount }, (_, i) => symbolName(i));
  return Site.use(broker, group, async (site) => {
    await storeState(site, universe, symbols);
    const engine = site.startEngine();
    try {
      await engine.until('its partitions', () => engine.log.includes('assigned partitions'));
      const restoreSeconds = await secondsOf(() =>
        engine.until('the restore', () => engine.log.match(/: restored /g)?.length === PARTITIONS),
      );
      return await work(site, engine, symbols, restoreSeconds);
    } finally {
      await engine.kill();
    }
  });
}

export function engineRun(broker: LocalBroker, universe: Universe, symbolCount: number): Promise<EngineRun> {
  return withRestoredEngine(
    broker,
    `engine${symbolCount}`,
    universe,
    symbolCount,
    (site, engine, symbols, restoreSeconds) => measure(site, engine, universe, symbols, restoreSeconds),
  );
}
