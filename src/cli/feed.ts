import { Command } from 'commander';
import { InputError } from '../errors.js';
import { withReadProgress } from '../present/terminal/progress.js';
import { isSocket } from '../sources/files/paths.js';
import { invocationOf, MAPPING_FLAGS, READING_FLAGS, withExamples, withSettings } from './flags.js';

async function publish(
  paths: string[],
  { keepOpen = false, correction }: { keepOpen?: boolean; correction?: boolean },
  command: Command,
): Promise<void> {
  const { settings, log, reading } = invocationOf(command);
  if (settings.brokers.length === 0)
    throw new InputError('feed needs --brokers, such as --brokers localhost:9092');
  if (paths.slice(0, -1).some(isSocket))
    throw new InputError('a websocket has no end, so give one only, and last');
  const stopping = new AbortController();
  // A signal is the usual end of a websocket, and must not lose what has been read from it.
  if (paths.some(isSocket))
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => stopping.abort());
  const { feed } = await import('../../pipelines/feed.js');
  const { messages, symbols } = await withReadProgress('publishing', paths, reading, (watched) =>
    feed(paths, settings, { ...watched, keepOpen, isCorrection: correction, stop: stopping.signal }),
  );
  log.info(
    `published ${messages} messages for ${symbols} symbol${symbols === 1 ? '' : 's'} to ${settings.inputTopic}`,
  );
}

export function feedCommand(): Command {
  const command = new Command('feed')
    .summary('publish files or a websocket to Kafka')
    .description(
      "Publishes ticks, or daily bars as history, to the input topic, and then closes each symbol's last day.",
    )
    .argument(
      '<file...>',
      'ticks or daily bars, oldest file first; - for standard input; last, a ws:// or wss:// address',
    )
    .option('--keep-open', "leave each symbol's last day open")
    .option('--correction', 'let the daily bars replace any that the engine has for their days')
    .action(publish);
  withSettings(command, [
    'brokers',
    'inputTopic',
    'partitions',
    ...READING_FLAGS,
    ...MAPPING_FLAGS,
    'subscribe',
  ]);
  return withExamples(
    command,
    'tailwatch feed EURUSD.csv ticks.csv.gz --brokers localhost:9092',
    'tailwatch feed wss://stream.binance.com:9443/ws/btcusdt@trade --preset binance --brokers localhost:9092',
  );
}
