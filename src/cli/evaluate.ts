import { Command, Option } from 'commander';
import { InputError } from '../errors.js';
import { doubtsAbout, misreadingOf, type Misreading } from '../evaluation/misreadings.js';
import { limitRecord, SIDES, type Side } from '../evaluation/record.js';
import { reportOn } from '../evaluation/report.js';
import { readFiguresFile, type FiguresFile } from '../sources/files/figures.js';
import { displayName, symbolFromName } from '../sources/files/paths.js';
import { writeLines } from '../present/terminal/output.js';
import { formatDay } from '../market/time.js';
import { loadSettings } from '../settings/load.js';
import { LEGEND, reportText } from '../present/terminal/backtest-table.js';
import { invocationOf, TABLE_FLAGS, withExamples, withSettings, type Invocation } from './flags.js';

interface EvaluateFlags {
  readonly level?: string;
  readonly side?: Side;
  readonly json?: boolean;
  readonly details?: boolean;
}

const MODEL_NAME = 'supplied';
const MOST_GAP_DAYS = 10;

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

function gapsIn({ days }: FiguresFile): Misreading[] {
  const day = days.findIndex((date, i) => i > 0 && date - days[i - 1] > MOST_GAP_DAYS);
  if (day < 0) return [];
  return [
    {
      day,
      cause: `${days[day] - days[day - 1]} days pass before this row, and the tests take rows as consecutive`,
    },
  ];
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
  for (const doubt of [...doubtsAbout(file.figures, level), ...gapsIn(file)])
    log.warn(located(path, file, doubt));

  const symbol = file.symbol || symbolFromName(path);
  const limits = [{ side, record: limitRecord(file.figures, level, side) }];
  const report = reportOn(symbol, [{ model: file.model || MODEL_NAME, limits }], settings.seed);
  const span = { from: formatDay(file.days[0]), to: formatDay(file.days[file.days.length - 1]) };
  await writeLines(process.stdout, [
    flags.json ? JSON.stringify(report) : `${reportText(report, span, flags.details)}\n\n${LEGEND}`,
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
