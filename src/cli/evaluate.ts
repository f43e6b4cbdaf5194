import { Command, Option } from 'commander';
import { InputError } from '../errors.js';
import { doubtsAbout, misreadingOf, gapsIn, type Misreading } from '../evaluation/misreadings.js';
import { limitRecord, SIDES, type Side } from '../evaluation/record.js';
import { reportOn } from '../evaluation/report.js';
import { formatDay } from '../market/time.js';
import { LEGEND, reportText } from '../present/terminal/backtest-table.js';
import { writeLines } from '../present/terminal/output.js';
import { loadSettings } from '../settings/load.js';
import { readFiguresFile, type FiguresFile } from '../sources/files/risk-figures.js';
import { displayName, symbolFromName } from '../sources/files/paths.js';
import { invocationOf, TABLE_FLAGS, withExamples, withSettings, type Invocation } from './flags.js';

interface EvaluateFlags {
  readonly level?: string;
  readonly side?: Side;
  readonly json?: boolean;
  readonly details?: boolean;
}

const MODEL_NAME = 'supplied';

function located(path: string, file: FiguresFile, { day, cause }: Misreading): string {
  return `${displayName(path)}:${file.lines[day]}: ${cause}`;
}

/** From the flags or the file's own columns, which must agree. */
function limitOf(
  path: string,
  file: FiguresFile,
  flags: EvaluateFlags,
  { settings, log }: Invocation,
): { level: number; side: Side } {
  const refused = (cause: string): InputError => new InputError(located(path, file, { day: 0, cause }));
  const [setLevel] = settings.levels;
  const level = file.level ?? setLevel;
  if (flags.level !== undefined && level !== setLevel)
    throw refused(`level is ${level}, but --level is ${setLevel}`);
  if (file.side && flags.side && file.side !== flags.side)
    throw refused(`side is ${file.side}, but --side is ${flags.side}`);
  try {
    loadSettings({ overrides: { levels: [level] } });
  } catch {
    throw refused(`level ${level} is not a confidence level such as 0.99`);
  }
  if (flags.level === undefined && file.level === undefined && settings.levels.length > 1)
    log.warn(`no --level was given, so the figures are taken to be at ${level}`);
  return { level, side: file.side ?? flags.side ?? 'long' };
}

async function evaluate(path: string, flags: EvaluateFlags, command: Command): Promise<void> {
  const invocation = invocationOf(command);
  const { settings, log } = invocation;
  if (flags.level !== undefined && settings.levels.length > 1)
    throw new InputError('a file holds figures at one level, so give --level once');
  const file = await readFiguresFile(path, invocation.reading);
  const { level, side } = limitOf(path, file, flags, invocation);
  const misreading = misreadingOf(file.figures, level);
  if (misreading !== undefined) throw new InputError(located(path, file, misreading));
  for (const doubt of [...doubtsAbout(file.figures, level), ...gapsIn(file.days)])
    log.warn(located(path, file, doubt));

  const symbol = file.symbol || symbolFromName(path);
  const limits = [limitRecord(file.figures, level, side)];
  const report = reportOn(symbol, [{ model: file.model || MODEL_NAME, limits }], settings.seed);
  const dates = file.days.map((day) => ({ date: formatDay(day) }));
  await writeLines(process.stdout, [
    flags.json ? JSON.stringify(report) : `${reportText(report, dates, flags.details)}\n\n${LEGEND}`,
  ]);
}

export function evaluateCommand(): Command {
  const command = new Command('evaluate')
    .summary('test VaR and ES figures made elsewhere')
    .description(
      "Tests each day's VaR and ES, made before that day, against its log return. All are fractions, and VaR and ES are positive for losses.",
    )
    .argument('<file>', 'CSV date,return,var[,es], oldest first; - for standard input')
    .addOption(
      new Option('--side <side>', 'position that the figures are for (default: long)').choices(SIDES),
    )
    .option('--json', 'print JSON in place of the table')
    .option('--details', 'add every test and score to the table')
    .action(evaluate);
  withSettings(command, ['levels', 'seed', ...TABLE_FLAGS]);
  for (const option of command.options)
    if (option.long === '--level') option.description = 'confidence level of the figures (default: 0.99)';
  return withExamples(
    command,
    'tailwatch evaluate desk.csv --level 0.99',
    'tailwatch evaluate desk.csv --level 0.975 --side short --details',
  );
}
