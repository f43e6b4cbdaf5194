import { Command } from 'commander';
import { lastValueFrom } from 'rxjs';
import { barsOf } from '../../pipelines/daily.js';
import { barsCsv } from '../present/terminal/csv-output.js';
import { writeText } from '../present/terminal/output.js';
import { withReadProgress } from '../present/terminal/progress.js';
import { invocationOf, READING_FLAGS, withExamples, withSettings } from './flags.js';

async function printBars(path: string, _flags: unknown, command: Command): Promise<void> {
  const { settings, reading } = invocationOf(command);
  // Held back to the end, so that a file that turns out unreadable leaves no half result that looks whole.
  const bars = await withReadProgress('reading', [path], reading, (watched) =>
    lastValueFrom(barsOf(path, settings, watched)),
  );
  await writeText(process.stdout, barsCsv(bars));
}

export function barsCommand(): Command {
  const command = new Command('bars')
    .summary('roll ticks up into daily bars')
    .description(
      'Prints daily bars as CSV, by symbol and date, with the return and both Yang-Zhang volatility estimates.',
    )
    .argument('<file>', 'ticks or daily bars; - for standard input')
    .action(printBars);
  return withExamples(
    withSettings(command, READING_FLAGS),
    'tailwatch bars ticks.csv.gz --market fx > daily.csv',
  );
}
