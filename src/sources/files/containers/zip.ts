import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { messageOf } from '../../../errors.js';
import type { ByteOptions, Container } from '../read-options.js';
import { sheetAsCsv, WORKBOOK_PART } from './workbook.js';

const MOST_ENTRIES = 10_000;

function tooLarge({ maxWorkbookBytes }: ByteOptions): Error {
  return new Error(`it holds over ${maxWorkbookBytes} bytes (maxWorkbookBytes); save it as CSV`);
}

/** A zip's index is at its end, so one that comes through a pipe is held whole. */
async function open(
  chunks: AsyncIterable<Buffer>,
  path: string | undefined,
  options: ByteOptions,
): Promise<ZipFile> {
  const held: Buffer[] = [];
  let heldBytes = 0;
  for await (const chunk of chunks) {
    if (path !== undefined) break;
    held.push(chunk);
    if ((heldBytes += chunk.length) > options.maxWorkbookBytes) throw tooLarge(options);
  }
  const opening =
    path === undefined
      ? yauzl.fromBufferPromise(Buffer.concat(held))
      : yauzl.openPromise(path, { autoClose: false });
  return opening.catch((error: unknown) => {
    throw new Error(`the zip or .xlsx data is damaged or cut short (${messageOf(error)})`);
  });
}

/** The one file in a zip, or a workbook's sheet as CSV. `path` is given if the zip is that file itself. */
export async function* unzipped(
  chunks: AsyncIterable<Buffer>,
  path: string | undefined,
  options: ByteOptions,
  container: Container,
): AsyncGenerator<Buffer> {
  const zip = await open(chunks, path, options);
  try {
    if (zip.entryCount > MOST_ENTRIES) throw new Error(`the zip holds over ${MOST_ENTRIES} files`);
    const entries = new Map<string, Entry>();
    for await (const entry of zip.eachEntry())
      if (!/\/$|^__MACOSX\//.test(entry.fileName)) entries.set(entry.fileName, entry);
    if (path !== undefined) options.onBytes?.(zip.fileSize);

    if (entries.has(WORKBOOK_PART)) {
      let unpackedBytes = 0;
      const { name, csv } = await sheetAsCsv(options.sheet, async (part) => {
        const entry = entries.get(part);
        // yauzl fails a stream that outgrows its declared size.
        if ((unpackedBytes += entry?.uncompressedSize ?? 0) > options.maxWorkbookBytes)
          throw tooLarge(options);
        return entry && zip.openReadStreamPromise(entry);
      });
      container.layers.push(`sheet ${JSON.stringify(name)}`);
      container.isWorkbook = true;
      for (const text of csv) yield Buffer.from(text);
      return;
    }
    if (entries.size !== 1)
      throw new Error(`it is a zip of ${entries.size} files, and no .xlsx workbook; unpack the one to read`);
    container.layers.push('zip');
    yield* (await zip.openReadStreamPromise([...entries.values()][0])) as AsyncIterable<Buffer>;
  } finally {
    zip.close();
  }
}
