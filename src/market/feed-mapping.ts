// A vendor's JSON message as ticks.
import { lookupOf, testOf, type Lookup, type Scope } from './feed-paths.js';
import type { FeedFormat } from './feed-presets.js';
import { isFields, toNumber, type Fields } from './fields.js';
import type { Message, Refusal } from './messages.js';
import { readMessage } from './parse-message.js';
import { epochToMs, unitsToMs } from './time.js';

export interface MappedItem {
  readonly item: unknown;
  /** Undefined for noise. */
  readonly message: Message | Refusal | undefined;
  /** The fields of a tick as they were found. Not given for a message in tailwatch's own format. */
  readonly fields?: Fields;
  /** Whether it is the feed's own report of an error. */
  readonly isError?: boolean;
}

type Arrival = Pick<Scope, 'key' | 'receivedAtMs'>;

const OWN_TICK_FIELDS = ['type', 'symbol', 'time', 'price', 'size', 'sets'];
const OWN_REMOVE_FIELDS = ['type', 'symbol', 'date', 'note'];
const OWN_DAY_TYPES: readonly unknown[] = ['bar', 'split', 'dividend', 'close'];

/** A list that begins with a plain value is one item, whose paths are positions. */
function listed(value: unknown): unknown[] {
  return Array.isArray(value) && (value.length === 0 || typeof value[0] === 'object') ? value : [value];
}

/** Each message of a frame with each of its ticks. A message that has no list stands for itself. */
export function scopesIn(value: unknown, ticks: Lookup, arrival: Arrival): Scope[] {
  const { key, receivedAtMs } = arrival;
  return listed(value).flatMap((message) =>
    listed(ticks({ item: message, message, key, receivedAtMs }) ?? message).map((item) => ({
      item,
      message,
      key,
      receivedAtMs,
    })),
  );
}

export class FeedMapping {
  private readonly ticks: Lookup;
  private readonly lookups: readonly (readonly [string, Lookup])[];
  private readonly isKept: (scope: Scope) => boolean;
  private readonly isError: (scope: Scope) => boolean;

  /** `symbol` stands in where a message has none. `watch` is shown each item that the conditions are tried on. */
  constructor(
    private readonly format: FeedFormat,
    private readonly timeZone: string,
    private readonly symbol?: string,
    private readonly watch?: (scope: Scope) => void,
  ) {
    this.ticks = lookupOf(format.ticksPath);
    this.lookups = (['symbol', 'time', 'price', 'bid', 'ask', 'size'] as const).map((name) => [
      name,
      lookupOf(format[`${name}Path`]),
    ]);
    this.isKept = testOf(format.keepIf);
    this.isError = format.errorIf.length > 0 ? testOf(format.errorIf) : () => false;
  }

  map(value: unknown, arrival: Arrival): MappedItem[] {
    if (this.isOwn(value)) return [{ item: value, message: readMessage(value, this.timeZone) }];
    return scopesIn(value, this.ticks, arrival).map((scope) => {
      const { item } = scope;
      this.watch?.(scope);
      if (this.isError(scope)) {
        const detail = 'the feed reports an error';
        return { item, message: { type: 'refusal', reason: 'invalid-field', detail }, isError: true };
      }
      if (!this.isKept(scope)) return { item, message: undefined };
      const fields = this.fieldsIn(scope);
      return { item, message: this.withPath(readMessage(fields, this.timeZone)), fields };
    });
  }

  /** History, corporate actions, closes and what `feed` publishes share the input with the vendor's messages. */
  private isOwn(value: unknown): boolean {
    if (!isFields(value)) return false;
    if (value.type === 'tick' && value.unmapped !== undefined) return true;
    if (typeof value.symbol !== 'string') return false;
    if (OWN_DAY_TYPES.includes(value.type)) return value.date !== undefined;
    if (value.type === 'rename') return true;
    // An order book's feed may have a `remove` too, which names a price or an order.
    if (value.type === 'remove') return Object.keys(value).every((name) => OWN_REMOVE_FIELDS.includes(name));
    if (value.type === 'history') return value.bars !== undefined;
    const isTick = value.time !== undefined && value.price !== undefined && (value.type ?? 'tick') === 'tick';
    const needsUnit =
      this.format.timeUnit !== 'auto' && value.type === undefined && !Number.isNaN(toNumber(value.time));
    const isOwnField = (name: string): boolean =>
      OWN_TICK_FIELDS.includes(name) || (name === 'spread' && value.sets !== undefined);
    return isTick && !needsUnit && Object.keys(value).every(isOwnField);
  }

  private fieldsIn(scope: Scope): Fields {
    const fields: Record<string, unknown> = {};
    for (const [name, lookup] of this.lookups) fields[name] = lookup(scope);
    fields.symbol = Number.isSafeInteger(fields.symbol)
      ? String(fields.symbol)
      : (fields.symbol ?? this.symbol);
    const { timeUnit, saleConditions } = this.format;
    const sets = saleConditions?.(scope.item);
    if (sets !== undefined) fields.sets = sets;
    const count = timeUnit === 'auto' ? NaN : toNumber(fields.time);
    if (timeUnit !== 'auto' && !Number.isNaN(count)) {
      const timeMs = unitsToMs(count, timeUnit);
      // A number of any other size would be taken for another unit.
      fields.time = epochToMs(timeMs) === timeMs ? timeMs : `${count} ${timeUnit}`;
    }
    return fields;
  }

  private withPath(message: Message | Refusal): Message | Refusal {
    if (message.type !== 'refusal' || message.reason !== 'missing-field') return message;
    const setting = `${message.detail.split(' ')[0]}Path` as 'symbolPath';
    return { ...message, detail: `${message.detail} (${setting} is "${this.format[setting]}")` };
  }
}
