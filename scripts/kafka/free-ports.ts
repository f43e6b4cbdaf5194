import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:net';

/** These and their claims lie below 32768. From there on, any outgoing connection may take a port before its server does. */
const FIRST_PORT = 10_000;
const PORT_COUNT = 10_000;
const MOST_ATTEMPTS = 100;

function listenOn(port: number): Promise<Server | undefined> {
  const server = createServer().listen(port, '127.0.0.1');
  return once(server, 'listening').then(
    () => server,
    () => undefined,
  );
}

/** This process holds the port `PORT_COUNT` above it until it ends, so that no other caller gets the same. */
async function claimPort(): Promise<number> {
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const port = FIRST_PORT + randomInt(PORT_COUNT);
    const claim = (await listenOn(port + PORT_COUNT))?.unref();
    const trial = claim && (await listenOn(port));
    if (trial) return once(trial.close(), 'close').then(() => port);
  }
  throw new Error(`found no free loopback port in ${MOST_ATTEMPTS} attempts`);
}

/** Loopback ports for servers that start some seconds later, or start again. */
export function freePorts(count: number): Promise<number[]> {
  return Promise.all(Array.from({ length: count }, claimPort));
}
