import type { Readable } from 'node:stream';
import { SaxesParser } from 'saxes';

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Names come without their namespace prefix. `within` lists the open elements, outermost first. */
interface XmlVisitor {
  open?(name: string, attributes: Attributes, within: readonly string[]): void;
  text?(text: string, within: readonly string[]): void;
  close?(name: string): void;
}

const MOST_DEPTH = 100;

/** Saxes expands no entities of a document's own, so a document cannot grow as it is read. */
export async function visitXml(stream: Readable | undefined, visitor: XmlVisitor): Promise<void> {
  if (stream === undefined) return;
  const parser = new SaxesParser();
  const within: string[] = [];
  parser.on('error', ({ message }) => {
    throw new Error(`the workbook is damaged (${message})`);
  });
  parser.on('opentag', (tag) => {
    const name = tag.name.slice(tag.name.indexOf(':') + 1);
    visitor.open?.(name, tag.attributes, within);
    if (within.push(name) > MOST_DEPTH) throw new Error(`the workbook is nested over ${MOST_DEPTH} deep`);
  });
  for (const event of ['text', 'cdata'] as const) parser.on(event, (text) => visitor.text?.(text, within));
  parser.on('closetag', () => {
    const name = within.pop() ?? '';
    visitor.close?.(name);
  });
  const decoder = new TextDecoder();
  for await (const chunk of stream as AsyncIterable<Buffer>)
    parser.write(decoder.decode(chunk, { stream: true }));
  parser.close();
}
