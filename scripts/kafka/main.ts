// `npm run kafka [-- PORT]`: a real broker to try tailwatch on, without Docker.
import { once } from 'node:events';
import { messageOf } from '../../src/errors.js';
import { LocalBroker } from './broker.js';
import { missingForKafka } from './jars.js';

async function main(portText: string | undefined): Promise<void> {
  const missing = missingForKafka();
  if (missing !== undefined) throw new Error(missing);
  if (portText !== undefined && !/^\d{1,5}$/.test(portText))
    throw new Error('usage: npm run kafka [-- PORT]');

  const stopping = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stopping.abort());
  const broker = await LocalBroker.create({ port: portText === undefined ? undefined : Number(portText) });
  process.stderr.write('Kafka is running. Ctrl-C stops it and deletes its data. In other terminals:\n');
  process.stdout.write(`export TAILWATCH_BROKERS=${broker.address}\n`);
  if (!stopping.signal.aborted) await once(stopping.signal, 'abort');
  await broker.destroy();
}

await main(process.argv.at(2)).catch((error: unknown) => {
  process.stderr.write(`cannot run Kafka: ${messageOf(error)}\n`);
  process.exitCode = 1;
});
