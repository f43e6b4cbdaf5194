import { homedir } from 'node:os';
import { join } from 'node:path';

/** Holds what the scripts fetch or build once for each machine. */
export const CACHE_FOLDER = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'tailwatch');
