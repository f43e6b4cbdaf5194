import { fileError } from '../paths.js';
import type { ByteOptions, Container, ReadOptions } from '../read-options.js';
import { readBytes } from './bytes.js';
import { FileDecoder } from './encoding.js';

export type LineOptions = ByteOptions & Pick<ReadOptions, 'maxMessageBytes' | 'encoding'>;

export interface Line {
  /** Counted from 1. */
  readonly line: number;
  readonly text: string;
}

/**
 * A file's lines that are not blank, as many at a time as have arrived, whatever its packing, encoding and line ends.
 * A line over the size limit is cut one character past it and passed on at once, which bounds memory and time.
 */
export async function* readLines(
  path: string,
  options: LineOptions,
  container: Container = { layers: [] },
): AsyncGenerator<Line[]> {
  const mostCharacters = options.maxMessageBytes;
  let decoder: FileDecoder | undefined;
  let [line, unfinished, isCut, endedInReturn] = [0, '', false, false];
  try {
    for await (const chunk of readBytes(path, options, container)) {
      const text = (decoder ??= new FileDecoder(container.isWorkbook ? 'utf-8' : options.encoding)).decode(
        chunk,
      );
      container.encoding = decoder.encoding;
      if (text === '') continue;
      const rest = text.slice(Number(endedInReturn && text[0] === '\n'));
      const texts = rest.includes('\r') ? rest.split(/\r\n?|\n/) : rest.split('\n');
      endedInReturn = text.endsWith('\r');
      texts[0] = isCut ? '' : (unfinished + texts[0]).slice(0, mostCharacters + 1);
      isCut &&= texts.length === 1;
      unfinished = texts.pop() ?? '';

      const lines: Line[] = [];
      for (const each of texts) {
        line++;
        if (each.trim() !== '') lines.push({ line, text: each });
      }
      if (unfinished.length > mostCharacters) {
        if (unfinished.trim() !== '')
          lines.push({ line: line + 1, text: unfinished.slice(0, mostCharacters + 1) });
        [unfinished, isCut] = ['', true];
      }
      if (lines.length > 0) yield lines;
    }
  } catch (error) {
    throw fileError(path, error);
  }
  unfinished += decoder?.end() ?? '';
  if (!isCut && unfinished.trim() !== '') yield [{ line: line + 1, text: unfinished }];
}
