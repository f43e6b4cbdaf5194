import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { LocalBroker } from '#scripts/kafka/broker.js';
import { freePorts } from '#scripts/kafka/free-ports.js';

export const API = { produce: 0, fetch: 1, addOffsetsToTxn: 25, endTxn: 26 };

/** Stands between clients and a real broker, passing whole requests on, so that a test can cut in at an exact one. */
export class BrokerProxy {
  traps = [];
  sockets = new Set();

  async listen(port, brokerAddress) {
    this.server = createServer((client) =>
      this.relay(client, connect(Number(brokerAddress.split(':')[1]), '127.0.0.1')),
    );
    await once(this.server.listen(port, '127.0.0.1'), 'listening');
    return this;
  }

  /** Resolves at the next request of this kind that `matches`. Its answer is lost, and unless `deliver` so is it. */
  trap(api, { deliver = false, matches = () => true } = {}) {
    return new Promise((spring) => this.traps.push({ api, deliver, matches, spring }));
  }

  relay(client, broker) {
    for (const [socket, other] of [
      [client, broker],
      [broker, client],
    ]) {
      this.sockets.add(socket.setNoDelay());
      socket.on('error', () => undefined).on('close', () => (this.sockets.delete(socket), other.destroy()));
    }
    broker.pipe(client);
    let pending = Buffer.alloc(0);
    client.on('data', (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      while (pending.length >= 4 && pending.length >= 4 + pending.readInt32BE(0)) {
        const request = pending.subarray(0, 4 + pending.readInt32BE(0));
        pending = pending.subarray(request.length);
        const trap = this.traps.find(
          ({ api, matches }) => api === request.readInt16BE(4) && matches(request),
        );
        if (trap === undefined) {
          broker.write(request);
          continue;
        }
        this.traps.splice(this.traps.indexOf(trap), 1);
        const sprung = () =>
          trap.spring({ cut: () => client.destroy(), deliver: () => broker.write(request) });
        if (!trap.deliver) return sprung();
        broker.unpipe(client).once('data', sprung).resume().write(request);
      }
    });
  }

  close() {
    this.sockets.forEach((socket) => socket.destroy());
    this.server.close();
  }
}

/** An EndTxn request ends in whether it commits. */
export const isCommit = (request) => request.at(-1) === 1;

/** A broker with a second listener that clients reach only through the proxy. */
export async function proxiedBroker(properties = {}) {
  const [port] = await freePorts(1);
  const address = `127.0.0.1:${port}`;
  const broker = await LocalBroker.create({
    listeners: { PROXIED: 'PLAINTEXT' },
    advertised: { PROXIED: address },
    properties,
  });
  const proxy = await new BrokerProxy().listen(port, broker.addresses.PROXIED);
  return { broker, proxy, viaProxy: { brokers: [address] } };
}
