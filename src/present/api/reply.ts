import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';

export interface Reply {
  readonly status: number;
  readonly body: string | AsyncIterable<string>;
  readonly type?: string;
}

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
].join('; ');
const LEAST_GZIPPED_CHARACTERS = 1024;

function acceptsGzip({ headers }: IncomingMessage): boolean {
  const weights = new Map(
    String(headers['accept-encoding'] ?? '')
      .toLowerCase()
      .split(',')
      .map((choice) => [choice.split(';')[0].trim(), Number(/;\s*q=(.*)/.exec(choice)?.[1] ?? 1)]),
  );
  return (weights.get('gzip') ?? weights.get('*') ?? 0) > 0;
}

/**
 * Asks for a piece of the body only as the client takes them, and for none once it has gone.
 * A body that fails cuts the connection, so that part of it cannot pass for the whole.
 */
export async function send(
  request: IncomingMessage,
  response: ServerResponse,
  { status, body, type = 'text/plain; charset=utf-8' }: Reply,
): Promise<void> {
  const isShort = typeof body === 'string' && body.length < LEAST_GZIPPED_CHARACTERS;
  const isGzipped = !isShort && acceptsGzip(request);
  response.writeHead(status, {
    'content-type': type,
    ...(isGzipped && { 'content-encoding': 'gzip' }),
    vary: 'accept-encoding',
    'cache-control': 'no-store',
    'content-security-policy': POLICY,
    'x-content-type-options': 'nosniff',
    allow: 'GET, HEAD',
  });
  if (request.method === 'HEAD') {
    response.end();
    if (typeof body !== 'string') await body[Symbol.asyncIterator]().return?.();
    return;
  }
  const pieces = Readable.from(body, { highWaterMark: 1 });
  await (isGzipped ? pipeline(pieces, createGzip({ level: 1 }), response) : pipeline(pieces, response));
}
