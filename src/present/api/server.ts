import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { InputError, messageOf } from '../../errors.js';
import { browserAsset } from '../assets.js';
import type { Monitor } from '../monitor.js';
import { symbolReply, symbolsReply } from './api.js';
import { bookReply, booksReply } from './book-api.js';
import { ApiError } from './query.js';
import { send, type Reply } from './reply.js';

interface WebServer {
  readonly url: string;
  close(): void;
}

function healthReply(problem: string | undefined): Reply {
  return { status: problem === undefined ? 200 : 503, body: `${problem ?? 'ok'}\n` };
}

async function json(answer: () => object | Promise<object>): Promise<Reply> {
  const type = 'application/json';
  try {
    return { status: 200, body: `${JSON.stringify(await answer())}\n`, type };
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    return { status: error.status, body: `${JSON.stringify({ error: error.message })}\n`, type };
  }
}

async function replyTo({ method, url = '/' }: IncomingMessage, monitor: Monitor): Promise<Reply> {
  if (method !== 'GET' && method !== 'HEAD') return { status: 405, body: 'read-only\n' };
  const [path] = url.split('?', 1);
  const parameters = new URLSearchParams(url.slice(path.length));
  switch (path) {
    case '/':
      return { status: 200, body: await browserAsset('page.html'), type: 'text/html; charset=utf-8' };
    case '/page.js':
      return { status: 200, body: await browserAsset('page.js'), type: 'text/javascript; charset=utf-8' };
    case '/page.css':
      return { status: 200, body: await browserAsset('page.css'), type: 'text/css; charset=utf-8' };
    case '/api/symbols':
      return json(() => symbolsReply(monitor, parameters));
    case '/api/symbol':
      return json(() => symbolReply(monitor, parameters));
    case '/api/books':
      return json(() => booksReply(monitor, parameters));
    case '/api/book':
      return json(() => bookReply(monitor, parameters));
    case '/metrics':
      return { status: 200, body: monitor.scrape(), type: monitor.contentType };
    case '/healthz':
      return healthReply(monitor.health.unhealthy());
    case '/readyz':
      return healthReply(monitor.health.notReady());
    default:
      return { status: 404, body: 'not found\n' };
  }
}

export async function serve(monitor: Monitor): Promise<WebServer> {
  const { host, port } = monitor.settings;
  const server = createServer((request, response) => {
    void replyTo(request, monitor)
      .catch((error: unknown): Reply => ({ status: 500, body: `${messageOf(error)}\n` }))
      .then((reply) => send(request, response, reply))
      .catch(() => response.destroy());
  });
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    throw new InputError(
      `cannot serve on ${host}:${port}: ${isTaken ? 'the port is in use; choose another with --port' : messageOf(error)}`,
    );
  }
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}
