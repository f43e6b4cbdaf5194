import { readFile } from 'node:fs/promises';

/** A file that the build made from src/present/browser. */
export function browserAsset(name: `${'page' | 'report'}.${'js' | 'css'}` | 'page.html'): Promise<string> {
  return readFile(new URL(`./browser/${name}`, import.meta.url), 'utf8');
}
