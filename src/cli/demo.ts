import { Command } from 'commander';
import { replay } from '../../pipelines/replay.js';
import { SIMULATED_BOOKS, simulatedMarket } from '../../pipelines/simulation.js';
import type { BookEvent } from '../books/events.js';
import type { EngineEvent } from '../engine/events.js';
import { InputError } from '../errors.js';
import { HEALTHY } from '../present/monitor.js';
import { writeLines } from '../present/terminal/output.js';
import { percentText, shortPercentText } from '../present/view/format.js';
import { moneyText } from '../present/view/money.js';
import { primaryModelOf } from '../settings/rules.js';
import { givenPositions } from '../sources/positions.js';
import { invocationOf, MODEL_FLAGS, withExamples, withSettings, type Invocation } from './flags.js';
import { withService } from './service.js';

function narrate(event: EngineEvent, model: string, level: number): string[] {
  const fixed = (fraction: number): string => percentText(fraction).padStart(6);
  if (event.type === 'forecast' && event.model === model && !event.history) {
    const [risk] = event.risk;
    const figures = `close ${event.close.toFixed(2).padStart(9)}  ${shortPercentText(level)} VaR ${fixed(risk.var)}  ES ${fixed(risk.es)}`;
    return [`[simulated] ${event.asOf}  ${event.symbol.padEnd(9)}  ${figures}  (${model}, long)`];
  }
  if (event.type !== 'breach' || event.model !== model || event.level !== level) return [];
  const figures = `${event.side} loss ${fixed(event.loss)} is beyond VaR ${fixed(event.var)}`;
  return [`[simulated] ${event.date}  ${event.symbol.padEnd(9)}  BREACH (${event.when}): ${figures}`];
}

function narrateBook(event: BookEvent, level: number): string[] {
  const money = (amount = NaN): string => moneyText(amount, 0).padStart(7);
  if (event.type === 'forecast' && !event.history && event.risk.length > 0) {
    const [risk] = event.risk;
    return [
      `[simulated] ${event.asOf}  book ${event.book.padEnd(10)}  ${shortPercentText(level)} VaR ${money(risk.var)}  ES ${money(risk.es)} ${event.currency}`,
    ];
  }
  if (event.type !== 'breach' || event.level !== level) return [];
  const figures =
    event.when === 'limit'
      ? `VaR ${money(event.var)} is over ${money(event.limit)}`
      : `loss ${money(event.loss)} is beyond VaR ${money(event.var)}`;
  return [`[simulated] ${event.date}  book ${event.book.padEnd(10)}  BREACH (${event.when}): ${figures}`];
}

async function publish(invocation: Invocation): Promise<void> {
  const { settings, log } = invocation;
  if (settings.brokers.length === 0)
    throw new InputError('--publish needs --brokers, such as --brokers localhost:9092');
  const { publishSimulation } = await import('../../pipelines/simulated-feed.js');
  await withService(invocation, { isPortOptional: true }, ({ monitor, stop }) => {
    log.info(`publishing simulated prices to ${settings.inputTopic}, a day a minute; Ctrl-C stops it`);
    return publishSimulation(settings, log, stop, () => (monitor.health = HEALTHY));
  });
}

async function demo(flags: { publish?: boolean }, command: Command): Promise<void> {
  const given = invocationOf(command, true);
  // The simulation trades round the clock, whatever market the settings name.
  const settings = {
    ...given.settings,
    simulated: true,
    market: 'crypto',
    markets: [],
    symbolMarkets: [],
    books: SIMULATED_BOOKS,
    positions: '',
    positionsTopic: '',
  };
  if (flags.publish) return publish({ ...given, settings });
  const { log } = given;
  const model = primaryModelOf(settings);
  const positions = await givenPositions(settings, given.reading);
  await withService({ ...given, settings }, {}, (service) => {
    log.info('fitting the models to a simulated market, which then runs fast-forwarded; Ctrl-C stops it');
    return replay({
      inputs: [{ batches: simulatedMarket(settings.seed) }],
      keepOpen: true,
      positions,
      sink: (events, bookEvents) =>
        writeLines(process.stdout, [
          ...events.flatMap((event) => narrate(event, model, settings.levels[0])),
          ...bookEvents.flatMap((event) => narrateBook(event, settings.levels[0])),
        ]),
      log,
      ...service,
    });
  });
}

export function demoCommand(): Command {
  const command = new Command('demo')
    .summary('watch the engine on a simulated market')
    .description(
      'Runs the engine on a simulated market, fast-forwarded, and serves the page and metrics until stopped.',
    )
    .option('--publish', 'only publish its prices to Kafka, for `tailwatch run` to read')
    .action(demo);
  return withExamples(
    withSettings(command, [...MODEL_FLAGS, 'host', 'port', 'brokers']),
    'tailwatch demo --port 8080',
  );
}
