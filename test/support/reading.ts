// Reads files in this process, as the commands do.
import { crc32, deflateRawSync } from 'node:zlib';
import { lastValueFrom } from 'rxjs';
import { barsOf } from '#pipelines/daily.js';
import { readEnvelopes } from '#src/sources/files/envelopes.js';
import { loadSettings } from '#src/settings/load.js';
import { scratchFile } from './data.ts';

const DEFAULTS = loadSettings({});

/** Settings with a log whose lines are kept in `said`. */
export function reading({ symbol = undefined, ...overrides } = {}) {
  const said = [];
  const say = (line) => void said.push(line);
  const settings = Object.keys(overrides).length === 0 ? DEFAULTS : loadSettings({ overrides });
  return { ...settings, symbol, said, log: { info: say, warn: say } };
}

/** What `bars` would print of a file, as rows of symbol, date, open, high, low and close, and what it would say. */
export async function barsAt(path, overrides = {}) {
  const options = reading(overrides);
  const events = await lastValueFrom(barsOf(path, options, options));
  const rows = events.map(({ symbol, date, open, high, low, close }) => [
    symbol,
    date,
    open,
    high,
    low,
    close,
  ]);
  return { rows: rows.sort((a, b) => a[0].localeCompare(b[0])), events, said: options.said.join('\n') };
}

export function barsIn(content, overrides = {}, name = 'X.csv') {
  return barsAt(scratchFile(name, content), overrides);
}

export async function envelopesIn(content, options, name = 'X.csv') {
  const envelopes = [];
  for await (const batch of readEnvelopes(scratchFile(name, content), options))
    envelopes.push(...batch.envelopes);
  return envelopes;
}

/** A zip of these files, by name. */
export function zipOf(files) {
  const little = (...pairs) =>
    Buffer.concat(
      pairs.map(([value, size]) => {
        const bytes = Buffer.alloc(size);
        bytes.writeUIntLE(value, 0, size);
        return bytes;
      }),
    );
  const [entries, index] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(files)) {
    const [name, bytes] = [Buffer.from(path), Buffer.from(content)];
    const packed = deflateRawSync(bytes);
    const sizes = little([crc32(bytes), 4], [packed.length, 4], [bytes.length, 4], [name.length, 4]);
    const head = Buffer.concat([little([20, 4], [8, 2], [0, 4]), sizes]);
    entries.push(Buffer.concat([little([0x04034b50, 4]), head, name, packed]));
    index.push(
      Buffer.concat([little([0x02014b50, 4], [20, 2]), head, Buffer.alloc(10), little([offset, 4]), name]),
    );
    offset += entries.at(-1).length;
  }
  const [count, listing] = [index.length, Buffer.concat(index)];
  const end = little(
    [0x06054b50, 4],
    [0, 4],
    [count, 2],
    [count, 2],
    [listing.length, 4],
    [offset, 4],
    [0, 2],
  );
  return Buffer.concat([...entries, listing, end]);
}
