import { JsonInput } from '../feeds/json-input.js';
import { WESTERN, westernAsUtf8 } from './containers/encoding.js';
import { LookAhead } from './containers/look-ahead.js';
import { findLayout } from './csv/find-layout.js';
import { detectSchema } from './csv/schema.js';
import type { FileBatch, FileEnvelope } from './file-envelope.js';
import { displayName, sourceName } from './paths.js';
import type { ReadOptions } from './read-options.js';
import { dailyBatches } from './rows/daily-batches.js';
import { RollWarnings } from './rows/rolls.js';
import { tickReader } from './rows/tick-rows.js';
import { summaryOf, textFormat } from './summary.js';

export type { FileBatch, FileEnvelope, ReadOptions };

async function* jsonBatches(
  source: LookAhead,
  input: JsonInput,
  { log }: ReadOptions,
): AsyncGenerator<FileBatch, void> {
  const name = displayName(source.path);
  const origin = sourceName(source.path);
  if (source.held.length === 0 && !(await source.holdMore())) return;
  log.info(`${name}: read as JSON lines${input.description}; ${textFormat(source.container)}`);
  for await (const lines of source.after(0)) {
    const receivedAtMs = Date.now();
    const envelopes: FileEnvelope[] = [];
    for (const { line: position, text } of lines)
      input.read({ source: origin, position, text, receivedAtMs }, envelopes);
    // A batch of nothing but heartbeats would keep a quiet feed from counting as quiet.
    if (envelopes.length > 0) yield { kind: 'json', envelopes };
  }
  input.finish();
}

async function* batchesIn(source: LookAhead, options: ReadOptions): AsyncGenerator<FileBatch, void> {
  const input = new JsonInput(options, displayName(source.path));
  const opening = input.isMapped ? /^\s*(\{|\[\s*[-[{"\d\]])/ : /^\s*\{/;
  const isNamedJson = /\.(jsonl|ndjson)(\.gz)?$/i.test(source.path);
  const layout = isNamedJson ? 'json' : await findLayout(source, options, (text) => opening.test(text));
  if (layout === undefined) return;
  if (layout === 'json') return yield* jsonBatches(source, input, options);

  const file = await detectSchema(source, layout, options);
  if (file.kind !== 'ticks') return yield* dailyBatches(file, options);
  options.log.info(summaryOf(file, options));
  const rollWarnings = new RollWarnings(source.path, options.log);
  const read = tickReader(file, options, rollWarnings);
  for await (const lines of source.after(layout.lastHeaderLine)) {
    const envelopes = read(lines);
    if (envelopes.length > 0) yield { kind: 'ticks', envelopes };
  }
  rollWarnings.finish();
}

/** Stored resume marks identify a row by its bytes decoded as UTF-8, whatever the file's encoding. */
function withMarkedTexts(batch: FileBatch): FileBatch {
  const records = (batch.records ?? batch.envelopes).map((record) =>
    /\P{ASCII}/u.test(record.text) ? { ...record, markedText: westernAsUtf8(record.text) } : record,
  );
  return { ...batch, records };
}

/** Any file that a command takes, as the engine's input. */
export async function* readEnvelopes(path: string, options: ReadOptions): AsyncGenerator<FileBatch, void> {
  const source = new LookAhead(path, options);
  try {
    for await (const batch of batchesIn(source, options))
      yield source.container.encoding === WESTERN ? withMarkedTexts(batch) : batch;
  } finally {
    source.close();
  }
}
