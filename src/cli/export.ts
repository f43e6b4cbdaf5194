import { Command } from 'commander';
import { InputError } from '../errors.js';
import { writeLines } from '../present/terminal/output.js';
import { storedEvents } from '../store/sqlite-store.js';
import { invocationOf, withExamples, withSettings } from './flags.js';

async function printStored(_flags: unknown, command: Command): Promise<void> {
  const { settings } = invocationOf(command);
  if (settings.state === '')
    throw new InputError('export needs --state DIR, the folder that `run --state` wrote');
  await writeLines(process.stdout, storedEvents(settings.state));
}

export function exportCommand(): Command {
  const command = new Command('export')
    .summary('print the events that a run has stored')
    .description(
      'Prints the events stored by `run --state` as JSON lines, by symbol and then in the order they arose.',
    )
    .action(printStored);
  return withExamples(withSettings(command, ['state']), 'tailwatch export --state ./state > events.jsonl');
}
