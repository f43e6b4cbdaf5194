import { Command } from 'commander';
import { InputError } from '../errors.js';
import { invocationOf, READING_FLAGS, withExamples, withSettings } from './flags.js';
import { withReadProgress } from './progress.js';

async function publish(
  paths: string[],
  { keepOpen = false }: { keepOpen?: boolean },
  command: Command,
): Promise<void> {
  const { settings, log, reading } = invocationOf(command);
  if (settings.brokers.length === 0)
    throw new InputError('feed needs --brokers, such as --brokers localhost:9092');
  const { feed } = await import('../../pipelines/feed.js');
  const { messages, symbols } = await withReadProgress('publishing', paths, reading, (watched) =>
    feed(paths, settings, { ...watched, keepOpen }),
  );
  log.info(
    `published ${messages} messages for ${symbols} symbol${symbols === 1 ? '' : 's'} to ${settings.inputTopic}`,
  );
}

export function feedCommand(): Command {
  const command = new Command('feed')
    .summary('publish files to Kafka')
    .description(
      "Publishes ticks, or daily bars as history, to the input topic, and then closes each symbol's last day.",
    )
    .argument('<file...>', 'ticks or daily bars, oldest file first; - for standard input')
    .option('--keep-open', "leave each symbol's last day open")
    .action(publish);
  withSettings(command, ['brokers', 'inputTopic', 'partitions', ...READING_FLAGS]);
  return withExamples(command, 'tailwatch feed EURUSD.csv ticks.csv.gz --brokers localhost:9092');
}
