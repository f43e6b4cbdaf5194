import { Command } from 'commander';
import { lastValueFrom, map, toArray } from 'rxjs';
import { barsOf } from '../../pipelines/daily.js';
import { csvText } from '../present/terminal/csv-output.js';
import { writeText } from '../present/terminal/output.js';
import { invocationOf, READING_FLAGS, withExamples, withSettings } from './flags.js';
import { withReadProgress } from '../present/terminal/progress.js';

const HEADER = [
  'symbol',
  'date',
  'open',
  'high',
  'low',
  'close',
  'log_return',
  'gk_yz_volatility',
  'yang_zhang_volatility',
];

async function printBars(path: string, _flags: unknown, command: Command): Promise<void> {
  const { settings, reading } = invocationOf(command);
  // Held back to the end, so that a file that turns out unreadable leaves no half result that looks whole.
  const rows = await withReadProgress('reading', [path], reading, (watched) =>
    lastValueFrom(
      barsOf(path, settings, watched).pipe(
        map(
          (bar) =>
            [
              bar.symbol,
              bar.date,
              bar.open,
              bar.high,
              bar.low,
              bar.close,
              bar.return,
              bar.gkYzVolatility,
              bar.yangZhangVolatility,
            ] as const,
        ),
        toArray(),
      ),
    ),
  );
  rows.sort(([a], [b]) => (a < b ? -1 : Number(a > b)));
  await writeText(process.stdout, csvText([HEADER, ...rows]));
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
