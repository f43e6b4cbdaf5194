// A websocket as the engine's input, over as many connections as it takes.
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../errors.js';
import { scopesIn } from '../../market/feed-mapping.js';
import { lookupOf, testOf } from '../../market/feed-paths.js';
import { feedFormatOf } from '../../market/feed-presets.js';
import { parseJson } from '../../market/parse-message.js';
import { formatTime } from '../../market/time.js';
import type { FileBatch } from '../files/file-envelope.js';
import { displayName } from '../files/paths.js';
import type { ReadOptions } from '../files/read-options.js';
import { Connection, type Frame, type Greeting } from './connection.js';
import { JsonInput, type JsonEnvelope } from './json-input.js';
import { messageTexts, secretHider } from './secrets.js';

export interface SocketOptions extends ReadOptions {
  readonly stop: AbortSignal;
  /** Called with true when a connection opens, and with false when it ends. */
  readonly onConnected?: (isConnected: boolean) => void;
  /** Called when prices flow again after a connection was lost. */
  readonly onGap?: (fromMs: number, toMs: number) => void;
}

const FIRST_DELAY_MS = 500;
/** A connection that lasts this long starts the delays afresh. */
const STEADY_MS = 30_000;
/** These say that the address or key is wrong, where other statuses may pass. */
const REFUSING_STATUSES = [400, 401, 403, 404];

/** Doubles with each failure. The random part keeps instances that failed together from returning together. */
export function reconnectDelayMs(failures: number, mostSeconds: number, random = Math.random()): number {
  return Math.min(FIRST_DELAY_MS * 2 ** failures, 1000 * mostSeconds) * (0.5 + random / 2);
}

function greetingOf(options: ReadOptions): Greeting {
  const messages = messageTexts(options.subscribe);
  const conditions = feedFormatOf(options)?.readyIf ?? options.readyIf;
  if (conditions.length === 0) return { messages };
  const holds = testOf(conditions);
  const isReply = (value: unknown): boolean =>
    scopesIn(value, lookupOf(''), { key: undefined, receivedAtMs: 0 }).some(holds);
  const isReady = (text: string): boolean => parseJson(text, options.maxMessageBytes, isReply) === true;
  return { messages, isReady };
}

function frameReader(
  input: JsonInput,
  source: string,
  hide: (text: string) => string,
): (frame: Frame) => JsonEnvelope[] {
  // There is no offset, and a count from 1 would repeat the ids of rejections after a restart.
  let position = 1000 * Date.now();
  return ({ text, receivedAtMs }) => {
    const envelopes: JsonEnvelope[] = [];
    const hidden = hide(text);
    input.read({ source, position: ++position, text, receivedAtMs }, envelopes);
    if (hidden === text) return envelopes;
    return envelopes.map((envelope) => {
      const { message } = envelope;
      const own = hide(envelope.text);
      if (message.type !== 'refusal') return { ...envelope, text: own };
      // A detail may quote a part of a key that is too short to be recognised and hidden.
      const detail = `${envelope.isError ? 'the feed reports an error' : 'it cannot be used'}: ${own.slice(0, 200)}`;
      return {
        ...envelope,
        text: own,
        fields: undefined,
        message: { type: 'refusal', reason: message.reason, detail },
      };
    });
  };
}

/** Ends only when it is stopped. Until the first prices a refusal is final, as it most likely means a wrong key. */
export async function* readSocket(
  path: string,
  options: SocketOptions,
): AsyncGenerator<FileBatch & { isUnrepeatable: true }> {
  const { log, stop } = options;
  if (!URL.canParse(path) || path.includes('#'))
    throw new InputError('the websocket address is not a valid URL without a #');
  const [address, name, greeting] = [new URL(path), displayName(path), greetingOf(options)];
  const hide = secretHider(address, greeting.messages);
  const input = new JsonInput(options, name);
  const read = frameReader(input, name, hide);
  let [failures, hasFlowed] = [0, false];
  let lostAtMs: number | undefined;

  function onOpen(): void {
    log.info(`${name}: connected; messages are read as JSON${input.description}`);
    options.onConnected?.(true);
  }

  function notePrices(atMs: number): void {
    hasFlowed = true;
    if (lostAtMs === undefined) return;
    const span = `${formatTime(lostAtMs)} to ${formatTime(atMs)} (${((atMs - lostAtMs) / 1000).toFixed(1)} s)`;
    log.warn(
      `${name}: there is a gap from ${span}; its ticks are lost, with any high, low or close among them`,
    );
    options.onGap?.(lostAtMs, atMs);
    lostAtMs = undefined;
  }

  while (!stop.aborted) {
    const startedMs = Date.now();
    const connection = new Connection(address, greeting, options, onOpen);
    const close = (): void => connection.end({ cause: 'stopped' });
    stop.addEventListener('abort', close);
    let lastPriceMs: number | undefined;
    try {
      for await (const frames of connection.frames()) {
        const envelopes = frames.flatMap(read);
        for (const { message, receivedAtMs, isError } of envelopes) {
          if (message.type !== 'refusal') notePrices((lastPriceMs = receivedAtMs));
          else if (isError && !hasFlowed) throw new InputError(`${name}: ${message.detail}`);
        }
        // A batch of nothing but heartbeats would keep a quiet feed from counting as quiet.
        if (envelopes.length > 0) yield { kind: 'json', envelopes, isUnrepeatable: true };
      }
    } finally {
      stop.removeEventListener('abort', close);
      close();
      if (connection.heardAtMs !== undefined) options.onConnected?.(false);
    }
    if (stop.aborted) break;

    const { cause = '', httpStatus = 0 } = connection.ending ?? {};
    if (!hasFlowed && REFUSING_STATUSES.includes(httpStatus))
      throw new InputError(`${name}: ${cause}; check the address and its key`);
    if (lastPriceMs !== undefined) lostAtMs = lastPriceMs;
    if ((connection.heardAtMs ?? 0) - startedMs > STEADY_MS) failures = 0;
    const delayMs = reconnectDelayMs(failures++, options.reconnectSeconds);
    log.warn(`${name}: ${hide(cause)}; trying again in ${(delayMs / 1000).toFixed(1)} s`);
    await sleep(delayMs, undefined, { signal: stop }).catch(() => undefined);
  }
}
