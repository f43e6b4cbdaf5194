import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { Command } from 'commander';
import { readDailyFile } from '../../pipelines/daily.js';
import { historyEnvelope } from '../../pipelines/history.js';
import { readInput } from '../../pipelines/input.js';
import { replay } from '../../pipelines/replay.js';
import type { Position } from '../books/positions.js';
import type { EngineEvent } from '../engine/events.js';
import { InputError } from '../errors.js';
import { printEvents } from '../present/terminal/output.js';
import { withReadProgress } from '../present/terminal/progress.js';
import type { Log } from '../runtime/log.js';
import { DEFINITIONS } from '../settings/definitions.js';
import { isAddress, isRegularFile, STANDARD_INPUT } from '../sources/files/paths.js';
import type { ReadOptions } from '../sources/files/read-options.js';
import { givenPositions } from '../sources/positions.js';
import type { InputBatch } from '../store/resume.js';
import { SqliteStore } from '../store/sqlite-store.js';
import {
  invocationOf,
  MAPPING_FLAGS,
  MODEL_FLAGS,
  READING_FLAGS,
  withExamples,
  withSettings,
  type Invocation,
} from './flags.js';
import { withService, type Service } from './service.js';

interface RunFlags {
  readonly history?: string[];
  readonly keepOpen?: boolean;
}

async function* historyBatches(path: string, { settings, reading }: Invocation): AsyncGenerator<InputBatch> {
  const { series, refused } = await readDailyFile(path, settings, {
    ...reading,
    mutedWarnings: ['absurd-price'],
  });
  yield { envelopes: refused };
  for (const each of series) yield { envelopes: [historyEnvelope(each, basename(path))] };
}

/** Catches the history in `eurusd.csv` that was meant for the ticks of `EURUSD`. */
function caseWatcher(log: Log): (events: readonly EngineEvent[]) => void {
  const spellings = new Map<string, string>();
  return (events) => {
    for (const event of events) {
      if (event.type !== 'bar' || event.previousDate !== null) {
        if (event.type === 'bar' && event.history) spellings.set(event.symbol.toUpperCase(), event.symbol);
        continue;
      }
      const other = spellings.get(event.symbol.toUpperCase()) ?? event.symbol;
      if (other === event.symbol) continue;
      log.warn(
        `${event.symbol} has no history, but ${other} has; symbols are case-sensitive, so try --symbol ${event.symbol}`,
      );
    }
  };
}

async function runFile(
  path: string,
  flags: RunFlags,
  invocation: Invocation,
  positions: readonly Position[],
  service: Service,
): Promise<void> {
  const { settings, log } = invocation;
  const { metrics } = service.monitor;
  const isLive =
    path === STANDARD_INPUT ||
    isAddress(path) ||
    statSync(path, { throwIfNoEntry: false })?.isFIFO() === true;
  if (path === STANDARD_INPUT && process.stdin.isTTY)
    log.info('reading standard input; give a FILE or --brokers for another source');
  const store = settings.state === '' ? undefined : new SqliteStore(settings.state);
  const watchCase = caseWatcher(log);
  const watching = { onFiltered: () => metrics.filtered.inc(), onGap: () => metrics.feedGaps.inc() };
  const work = (reading: ReadOptions): Promise<void> =>
    replay({
      inputs: [
        ...(flags.history ?? []).map((file) => ({ batches: historyBatches(file, invocation) })),
        {
          batches: readInput(path, { ...reading, ...watching, streaming: isLive, stop: service.stop }),
          isLive,
          isAtHand: isRegularFile(path),
        },
      ],
      keepOpen: flags.keepOpen === true,
      positions,
      store,
      sink: (events, bookEvents) => (watchCase(events), printEvents([...events, ...bookEvents])),
      log,
      ...service,
    });
  try {
    // On a terminal the events themselves show the progress.
    await (process.stdout.isTTY
      ? work(invocation.reading)
      : withReadProgress('reading', [path], invocation.reading, work));
  } finally {
    store?.close();
  }
}

async function run(path: string | undefined, flags: RunFlags, command: Command): Promise<void> {
  const invocation = invocationOf(command, true);
  const { settings, log } = invocation;
  if (path !== undefined && command.getOptionValue('brokers') !== undefined) {
    throw new InputError('give a FILE or --brokers, not both; `tailwatch feed` publishes a file to Kafka');
  }
  if (flags.history?.some(isAddress)) throw new InputError('--history takes a file, not an address');
  const positions = await givenPositions(settings, invocation.reading);
  if (path !== undefined || settings.brokers.length === 0) {
    if (settings.positionsTopic !== '')
      throw new InputError('positionsTopic is for runs on Kafka; without brokers, give --positions FILE');
    // Several replays may run side by side without each needing a port.
    const isPortOptional =
      settings.port === DEFINITIONS.port.initial && command.getOptionValue('port') === undefined;
    return withService(invocation, { isPortOptional }, (service) =>
      runFile(path ?? STANDARD_INPUT, flags, invocation, positions, service),
    );
  }
  if (settings.state !== '')
    throw new InputError('--state is for runs without Kafka; with --brokers the state lives in a topic');

  const [{ live }, { feed }] = await Promise.all([
    import('../../pipelines/live/live.js'),
    import('../../pipelines/feed.js'),
  ]);
  return withService(invocation, {}, async ({ fitter, monitor, stop }) => {
    if (flags.history)
      await feed(flags.history, settings, { ...invocation.reading, keepOpen: true, isRepeated: true, stop });
    await live(fitter, monitor, log, stop, positions);
  });
}

export function runCommand(): Command {
  const command = new Command('run')
    .summary('stream ticks to VaR, ES and breach events')
    .description(
      'Streams from Kafka if there are brokers, writing events to its topics. Otherwise reads a file, standard input ' +
        'or a websocket, and prints events as JSON lines. Serves metrics while it runs.',
    )
    .argument('[file]', 'ticks or daily bars; - for standard input; or a ws:// or wss:// address')
    .option('--history <file>', 'daily bars to warm up with; repeatable', (file, files: string[] = []) => [
      ...files,
      file,
    ])
    .option('--keep-open', 'leave the last day open when the input ends')
    .action(run);
  withSettings(command, [
    'brokers',
    'group',
    'inputTopic',
    'partitions',
    'state',
    ...READING_FLAGS,
    ...MAPPING_FLAGS,
    'subscribe',
    ...MODEL_FLAGS,
    'monitoredDays',
    'positions',
    'host',
    'port',
  ]);
  return withExamples(
    command,
    'tailwatch run --brokers localhost:9092 --market us-equity',
    'tailwatch run ticks.csv.gz --history EURUSD.csv --market fx --state ./state',
    'tailwatch run wss://stream.binance.com:9443/ws/btcusdt@trade --preset binance',
  );
}
