// One websocket connection, from opening it to its end.
import { WebSocket } from 'ws';
import type { InputSettings } from '../files/read-options.js';

export interface Frame {
  readonly text: string;
  readonly receivedAtMs: number;
}

interface Ending {
  readonly cause: string;
  /** Given if the server answered the request for a websocket with something else. */
  readonly httpStatus?: number;
}

export interface Greeting {
  readonly messages: readonly string[];
  /** Recognises the reply to the first message. If it is given, the other messages wait for that reply. */
  readonly isReady?: (text: string) => boolean;
}

const HANDSHAKE_MS = 10_000;
/** A server that never gives the reply still gets the other messages. */
const READY_WAIT_MS = 3000;
/** Past this the socket is not read, so that memory stays bounded and the server gets backpressure. */
const MOST_WAITING_CHARACTERS = 4_000_000;
/** A message up to this size is rejected by itself. A larger one ends the connection. */
const LEAST_PAYLOAD_BYTES = 16_000_000;

export class Connection {
  /** When the server last gave a sign of life. Undefined until it has accepted the connection. */
  heardAtMs: number | undefined;
  ending: Ending | undefined;
  private readonly socket: WebSocket;
  private waiting: Frame[] = [];
  private waitingCharacters = 0;
  private unsent: string[] = [];
  private unansweredPings = 0;
  private readonly timers: NodeJS.Timeout[] = [];
  private wake = (): void => undefined;

  constructor(
    address: URL,
    private readonly greeting: Greeting,
    { maxMessageBytes, pingSeconds }: Pick<InputSettings, 'maxMessageBytes' | 'pingSeconds'>,
    onOpen: () => void,
  ) {
    const maxPayload = Math.max(LEAST_PAYLOAD_BYTES, 2 * maxMessageBytes);
    this.socket = new WebSocket(address, { handshakeTimeout: HANDSHAKE_MS, maxPayload });
    this.socket.on('open', () => {
      this.hear();
      this.timers.push(setInterval(() => this.checkAlive(), 1000 * pingSeconds));
      this.greet();
      onOpen();
    });
    this.socket.on('message', (data: Buffer) => this.receive(data.toString()));
    for (const event of ['ping', 'pong']) this.socket.on(event, () => this.hear());
    this.socket.on('unexpected-response', (_, { statusCode: httpStatus }) =>
      this.end({ cause: `the server answered with HTTP status ${httpStatus}`, httpStatus }),
    );
    this.socket.on('error', (error: NodeJS.ErrnoException) =>
      this.end({ cause: error.message || `${error.code}` }),
    );
    this.socket.on('close', (code, reason) =>
      this.end({ cause: `the connection was closed (${[code, reason.toString()].join(' ').trim()})` }),
    );
  }

  /** All that has arrived since the last were taken, until the connection has ended and none are left. */
  async *frames(): AsyncGenerator<Frame[]> {
    while (this.waiting.length > 0 || this.ending === undefined) {
      if (this.waiting.length === 0) {
        await new Promise<void>((resolve) => (this.wake = resolve));
        continue;
      }
      const frames = this.waiting;
      [this.waiting, this.waitingCharacters] = [[], 0];
      this.socket.resume();
      yield frames;
    }
  }

  end(ending: Ending): void {
    this.ending ??= ending;
    for (const timer of this.timers) clearTimeout(timer);
    this.socket.terminate();
    this.wake();
  }

  private hear(): void {
    this.heardAtMs = Date.now();
    this.unansweredPings = 0;
  }

  /** A connection that a network has dropped looks just like a quiet one. */
  private checkAlive(): void {
    if (this.socket.isPaused) this.unansweredPings = 0;
    else if (++this.unansweredPings > 2) this.end({ cause: 'the server has stopped answering pings' });
    else this.socket.ping();
  }

  private greet(): void {
    const { messages, isReady } = this.greeting;
    this.unsent = [...messages];
    this.send(isReady ? 1 : Infinity);
    this.timers.push(setTimeout(() => this.send(Infinity), READY_WAIT_MS));
  }

  private send(count: number): void {
    for (const text of this.unsent.splice(0, count)) this.socket.send(text);
  }

  private receive(text: string): void {
    this.hear();
    if (this.unsent.length > 0 && this.greeting.isReady?.(text)) this.send(Infinity);
    this.waiting.push({ text, receivedAtMs: Date.now() });
    // An empty frame takes room too.
    if ((this.waitingCharacters += text.length + 50) > MOST_WAITING_CHARACTERS) this.socket.pause();
    this.wake();
  }
}
