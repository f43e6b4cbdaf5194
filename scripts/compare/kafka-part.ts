// Two deployments of the release read one input topic up to mid-day. The release resumes one, and this checkout the other.
import { LocalBroker } from '../kafka/broker.js';
import { missingForKafka } from '../kafka/jars.js';
import {
  BOOK_CASES,
  checkCoverage,
  CONFIG,
  DEFAULT_MODELS_CASE,
  everyModelCase,
  prepare,
  type Case,
} from './cases.js';
import { Command } from './command.js';
import type { Side } from './difference.js';
import { BOOKS, LAST_CLOSE_DATES, type Feed } from './inputs.js';
import { Topics } from './kafka-topics.js';
import { bookOf, groupedBy, onBothSides, type Context, type Part } from './part.js';

/** Across partitions, a book's intraday breach depends on which is read first. */
function isIntradayBookBreach(record: string): boolean {
  return bookOf(record) !== '' && record.includes('"when":"intraday"');
}

async function resumed(
  each: Case,
  partitions: number,
  inputTopic: string,
  address: string,
  topics: Topics,
  { builds, scratch }: Context,
): Promise<Record<Side, string>> {
  async function runThrough(stretch: keyof Feed, side: Side, build: string): Promise<void> {
    const command = new Command(build, ['run', ...CONFIG], deployments[side].folder);
    const group = groupOf(side);
    await command.until(() => topics.isReadBy(group, inputTopic));
    if (each.hasBooks)
      await command.until(async () => {
        const records = (await topics.read(`${group}.books`)).split('\n');
        const last = records.filter(
          (record) =>
            record.includes('"type":"forecast"') && record.includes(`"asOf":"${LAST_CLOSE_DATES[stretch]}"`),
        );
        return new Set(last.map(bookOf)).size === BOOKS.length;
      });
    await command.stop();
  }

  const groupOf = (side: Side): string => `${inputTopic}.${side}`;
  const deploy = (side: Side): ReturnType<typeof prepare> =>
    prepare(each, scratch, {
      brokers: [address],
      inputTopic,
      group: groupOf(side),
      ...Object.fromEntries(
        ['events', 'rejected', 'state'].map((name) => [`${name}Topic`, `${groupOf(side)}.${name}`]),
      ),
    });
  const deployments = { release: deploy('release'), checkout: deploy('checkout') };
  const { feed } = deployments.release;

  await topics.create(inputTopic, partitions);
  await topics.send(inputTopic, feed.beforeStop);
  await onBothSides((side) => runThrough('beforeStop', side, builds.release));
  await topics.send(inputTopic, feed.afterStop);
  return onBothSides(async (side) => {
    await runThrough('afterStop', side, builds[side]);
    const names = ['events', 'rejected', ...(each.hasBooks ? ['books'] : [])];
    const texts = await Promise.all(names.map((name) => topics.read(`${groupOf(side)}.${name}`)));
    const records = texts.join('').split(/(?<=\n)/);
    return groupedBy(
      records.filter((record) => partitions === 1 || !isIntradayBookBreach(record)).join(''),
      bookOf,
    );
  });
}

export const kafka: Part = async function* (context) {
  const missing = missingForKafka();
  if (missing !== undefined) throw new Error(missing);
  const cases = [
    { each: DEFAULT_MODELS_CASE, partitions: 1 },
    { each: BOOK_CASES[0], partitions: 4 },
    { each: everyModelCase(context.models), partitions: 1 },
  ];
  const broker = await LocalBroker.create();
  const topics = new Topics(broker.address);
  try {
    for (const [index, { each, partitions }] of cases.entries()) {
      const outputs = await resumed(each, partitions, `ticks${index}`, broker.address, topics, context);
      checkCoverage(each, outputs.release);
      yield {
        name: `${each.name}, resumed on ${partitions} partition${partitions > 1 ? 's' : ''}`,
        format: 'events',
        ...outputs,
      };
    }
  } finally {
    await topics.close();
    await broker.destroy();
  }
};
