import { once } from 'node:events';
import { WebSocketServer } from 'ws';

/** A websocket server on this machine for the length of a test. `serve` gets each connection, and their count so far. */
export async function localFeed(context, serve, options = {}) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, ...options });
  let count = 0;
  server.on('connection', (socket) => {
    socket.on('error', () => undefined);
    serve(Object.assign(socket, { say: (value) => socket.send(JSON.stringify(value)) }), ++count);
  });
  context.after(() => {
    for (const socket of server.clients) socket.terminate();
    server.close();
  });
  await once(server, 'listening');
  return `ws://127.0.0.1:${server.address().port}`;
}
