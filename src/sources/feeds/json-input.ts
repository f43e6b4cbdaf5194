// JSON text as the engine's input, alike for Kafka, files, pipes and websockets.
import { FeedMapping, type MappedItem } from '../../market/feed-mapping.js';
import { feedFormatOf, type FeedSettings } from '../../market/feed-presets.js';
import type { Envelope, Refusal } from '../../market/messages.js';
import { parseJson, parseMessage, textOf, type ParseRules } from '../../market/parse-message.js';
import { scanTickText } from '../../market/scan-tick.js';
import type { FileEnvelope } from '../files/file-envelope.js';
import type { ReadOptions } from '../files/read-options.js';
import { counted } from '../files/summary.js';
import { ConditionCheck } from './condition-check.js';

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
  private filtered = 0;
  private ineligible = 0;
  private readonly check: ConditionCheck;
  private hasKeptAny = false;
  private readonly mapping: FeedMapping | undefined;

  constructor(
    private readonly options: JsonOptions,
    private readonly name: string,
  ) {
    const format = feedFormatOf(options);
    this.check = new ConditionCheck(options, (text) => options.log.warn(`${name}: ${text}`));
    this.mapping =
      format && new FeedMapping(format, options.timeZone, options.symbol, (scope) => this.check.see(scope));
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
      const message = scanned ?? this.countIneligible(parseMessage(text, this.options));
      envelopes.push({ source, position, text, receivedAtMs, message });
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
      this.countIneligible(message);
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

  /** Says, at the end of a file, what was left out of it. */
  finish(): void {
    const { name, filtered, ineligible } = this;
    const { log } = this.options;
    this.check.finish();
    if (filtered > 0) log.info(`${name}: skipped ${counted(filtered, 'message')} that keepIf leaves out`);
    if (ineligible > 0)
      log.info(`${name}: left out ${counted(ineligible, 'print')} whose sale conditions set no price`);
  }

  private countIneligible(message: Envelope['message']): Envelope['message'] {
    if (message.type === 'tick' && message.sets === 'nothing') this.ineligible++;
    return message;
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
