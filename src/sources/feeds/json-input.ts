// JSON text as the engine's input, alike for Kafka, files, pipes and websockets.
import { FeedMapping, type MappedItem } from '../../market/feed-mapping.js';
import { feedFormatOf, type FeedSettings } from '../../market/feed-presets.js';
import type { Envelope, Refusal } from '../../market/messages.js';
import { parseJson, parseMessage, textOf, type ParseRules } from '../../market/parse-message.js';
import { scanTickText } from '../../market/scan-tick.js';
import type { FileEnvelope } from '../files/file-envelope.js';
import type { ReadOptions } from '../files/read-options.js';

export type JsonOptions = FeedSettings & ParseRules & Pick<ReadOptions, 'log' | 'symbol' | 'onFiltered'>;

export interface JsonEnvelope extends FileEnvelope {
  /** Whether it is the feed's own report of an error. */
  readonly isError?: boolean;
}

type Arrived = Omit<Envelope, 'message'>;

const MOST_NESTING = 100;
const TOO_DEEP: Refusal = {
  type: 'refusal',
  reason: 'oversized',
  detail: `the message is nested over ${MOST_NESTING} deep`,
};
/** After this many filtered messages without a tick, the filter is more likely wrong than the market quiet. */
const SUSPICIOUS_NOISE = 100;
const MOST_QUOTED_CHARACTERS = 200;

function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((each) => isDeeperThan(each, levels - 1));
}

export class JsonInput {
  filtered = 0;
  private hasKeptAny = false;
  private readonly mapping: FeedMapping | undefined;

  constructor(
    private readonly options: JsonOptions,
    private readonly name: string,
  ) {
    const format = feedFormatOf(options);
    this.mapping = format && new FeedMapping(format, options.timeZone, options.symbol);
  }

  get isMapped(): boolean {
    return this.mapping !== undefined;
  }

  /** Completes "read as JSON". */
  get description(): string {
    if (!this.isMapped) return '';
    return this.options.preset === 'none'
      ? ' by the given paths'
      : ` in the format of ${this.options.preset}`;
  }

  /** Adds an envelope for each item in the text that `keepIf` does not leave out. */
  read(arrived: Arrived, envelopes: JsonEnvelope[], key?: string): void {
    const { source, position, text, receivedAtMs } = arrived;
    if (this.mapping === undefined) {
      const scanned = text.length <= this.options.maxMessageBytes ? scanTickText(text) : undefined;
      envelopes.push({
        source,
        position,
        text,
        receivedAtMs,
        message: scanned ?? parseMessage(text, this.options),
      });
      return;
    }
    const items = this.itemsIn(this.mapping, arrived, key);
    const from = envelopes.length;
    for (const [index, { item, message, fields, isError }] of items.entries()) {
      if (message === undefined) {
        this.countNoise();
        continue;
      }
      this.hasKeptAny ||= message.type === 'tick';
      const own = items.length === 1 ? text : textOf(item);
      const quoted = isError &&
        message.type === 'refusal' && {
          ...message,
          detail: `${message.detail}: ${own.slice(0, MOST_QUOTED_CHARACTERS)}`,
        };
      envelopes.push({
        // Two equal ticks of one message need different ids if they are rejected, even after a restart while held.
        source: items.length === 1 ? source : `${source}#${index + 1}`,
        position,
        text: own,
        receivedAtMs,
        message: quoted || message,
        fields,
        isError,
        sharesRecord: envelopes.length > from,
      });
    }
  }

  private itemsIn(
    mapping: FeedMapping,
    { text, receivedAtMs }: Arrived,
    key: string | undefined,
  ): MappedItem[] {
    const items = parseJson(text, this.options.maxMessageBytes, (value) =>
      text.length > 2 * MOST_NESTING && isDeeperThan(value, MOST_NESTING)
        ? TOO_DEEP
        : mapping.map(value, { key, receivedAtMs }),
    );
    // Some feeds keep the line open with a bare word.
    return Array.isArray(items)
      ? items
      : [{ item: text, message: /^\s*(ping|pong)\s*$/i.test(text) ? undefined : items }];
  }

  private countNoise(): void {
    this.options.onFiltered?.();
    if (++this.filtered !== SUSPICIOUS_NOISE || this.hasKeptAny) return;
    this.options.log.warn(
      `${this.name}: keepIf has left out all of the first ${SUSPICIOUS_NOISE} messages; is it the right channel?`,
    );
  }
}
