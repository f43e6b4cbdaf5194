import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { InputError, messageOf } from '../../errors.js';
import type { Monitor } from '../metrics/monitor.js';
import { renderPage } from './page.js';

export interface WebServer {
  readonly url: string;
  close(): void;
}

interface Reply {
  readonly status: number;
  readonly body: string;
  readonly type?: string;
}

function verdict(problem: string | undefined): Reply {
  return { status: problem === undefined ? 200 : 503, body: `${problem ?? 'ok'}\n` };
}

async function replyTo({ method, url = '/' }: IncomingMessage, monitor: Monitor): Promise<Reply> {
  if (method !== 'GET' && method !== 'HEAD') return { status: 405, body: 'read-only\n' };
  switch (url.split('?', 1)[0]) {
    case '/':
      return { status: 200, body: renderPage(monitor), type: 'text/html; charset=utf-8' };
    case '/metrics':
      return { status: 200, body: await monitor.scrape(), type: monitor.contentType };
    case '/healthz':
      return verdict(monitor.health.unhealthy());
    case '/readyz':
      return verdict(monitor.health.notReady());
    default:
      return { status: 404, body: 'not found\n' };
  }
}

export async function serve(monitor: Monitor): Promise<WebServer> {
  const { host, port } = monitor.settings;
  const server = createServer((request, response) => {
    void replyTo(request, monitor)
      .catch((error: unknown): Reply => ({ status: 500, body: `${messageOf(error)}\n` }))
      .then(({ status, body, type = 'text/plain; charset=utf-8' }) => {
        response.writeHead(status, {
          'content-type': type,
          'cache-control': 'no-store',
          'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'",
          'x-content-type-options': 'nosniff',
          allow: 'GET, HEAD',
        });
        response.end(body);
      });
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
