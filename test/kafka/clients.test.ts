import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { after, afterEach, before, describe, test } from 'node:test';
import { LocalBroker } from '#scripts/kafka/broker.js';
import { patchKafkajs } from '#src/kafka/client/patches.js';
import { homePartitioner } from '#src/kafka/client/client.js';
import { jsonLines, scratchFile, scratchFolder } from '../support/data.ts';
import { close, ohlc, ticksOn } from '../support/engine.ts';
import { Deployment, needsKafka } from '../support/kafka.ts';
import { killAll, succeeds, tailwatch } from '../support/process.ts';

const PASSWORD = 'made-up-for-this-test';

test('kafkajs is the version that is amended, and an idle connection sets no timer', () => {
  const require = createRequire(import.meta.url);
  assert.equal(require('kafkajs/package.json').version, '2.2.4');
  patchKafkajs();
  const queue = new (require('kafkajs/src/network/requestQueue'))({ logger: console });
  queue.checkPendingRequests();
  assert.equal(queue.throttleCheckTimeoutId, null);
});

test("keys go where Kafka's Java producer puts them", () => {
  // The murmur2 hash of "foobar" in Kafka's own tests is -790332482.
  assert.equal(homePartitioner(997)('foobar'), (-790332482 & 0x7fffffff) % 997);
});

/** A self-signed certificate for the loopback address, which the broker and the client both present. */
function makeCertificate() {
  const folder = scratchFolder();
  const [key, cert, both] = ['key.pem', 'cert.pem', 'both.pem'].map((name) => join(folder, name));
  const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync(
    'openssl',
    ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '2', '-keyout', key, '-out', cert, ...subject],
    { stdio: 'ignore' },
  );
  writeFileSync(both, readFileSync(key, 'utf8') + readFileSync(cert, 'utf8'));
  return { key, cert, both };
}

describe('other clients and secured listeners', needsKafka(), () => {
  let broker, pem;
  before(async () => {
    pem = makeCertificate();
    const login = (module, rest = '') => `org.apache.kafka.common.security.${module} required ${rest};`;
    broker = await LocalBroker.create({
      listeners: { SECURED: 'SASL_SSL', MUTUAL: 'SSL' },
      formatArgs: ['256', '512'].flatMap((bits) => [
        '--add-scram',
        `SCRAM-SHA-${bits}=[name=risk,password=${PASSWORD}]`,
      ]),
      properties: {
        'ssl.keystore.type': 'PEM',
        'ssl.keystore.location': pem.both,
        'ssl.truststore.type': 'PEM',
        'ssl.truststore.location': pem.cert,
        'listener.name.mutual.ssl.client.auth': 'required',
        'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512',
        'listener.name.secured.plain.sasl.jaas.config': login(
          'plain.PlainLoginModule',
          `user_risk="${PASSWORD}"`,
        ),
        'listener.name.secured.scram-sha-256.sasl.jaas.config': login('scram.ScramLoginModule'),
        'listener.name.secured.scram-sha-512.sasl.jaas.config': login('scram.ScramLoginModule'),
      },
    });
  });
  after(() => broker.destroy());
  afterEach(killAll);

  const secured = (saslMechanism) => ({
    brokers: [broker.addresses.SECURED],
    tlsCaFile: pem.cert,
    saslMechanism,
    saslUsername: 'risk',
    saslPassword: PASSWORD,
    logLevel: 'debug',
  });

  test("ticks from Kafka's Java producer are read in every codec", async () => {
    const deployment = await new Deployment(broker).createTopics();
    const codecs = ['gzip', 'snappy', 'lz4', 'zstd'];
    for (const codec of codecs) {
      // Each batch spans several of its codec's blocks.
      const ticks = Array.from({ length: 20_000 }, (_, i) => ({
        symbol: codec,
        time: 1622548800000 + i,
        price: 100 + (i % 100) / 100,
      }));
      await deployment.javaSend(jsonLines([...ticks, close(undefined, codec)]), codec);
    }
    deployment.start();
    await deployment.drained();
    assert.deepEqual(
      (await deployment.events()).map(({ symbol, ticks, high }) => [symbol, ticks, high]),
      codecs.map((codec) => [codec, 20_000, 100.99]),
    );
  });

  for (const method of ['plain', 'scram-sha-256', 'scram-sha-512', 'a client certificate']) {
    test(`feed and run work over TLS with ${method}, and show no secret`, async () => {
      const mutual = {
        brokers: [broker.addresses.MUTUAL],
        tlsCaFile: pem.cert,
        tlsCertFile: pem.cert,
        tlsKeyFile: pem.key,
        logLevel: 'debug',
      };
      const options = method.startsWith('a ') ? mutual : secured(method);
      const deployment = new Deployment(broker);
      const fed = await succeeds(
        ['feed', scratchFile('ticks.jsonl', jsonLines(ticksOn('2021-06-01', [5])))],
        { env: deployment.env(options) },
      );
      const run = await deployment.start(options).ready();
      await deployment.drained();
      assert.deepEqual(ohlc(await deployment.events()), [['2021-06-01', 5, 5, 5, 5]]);
      const shown = [
        fed.stderr,
        run.stderr,
        (await run.get('/')).text,
        (await run.get('/metrics')).text,
      ].join();
      assert.ok(!shown.includes(PASSWORD) && !shown.includes('PRIVATE KEY'));
    });
  }

  test('a wrong password or an unknown certificate stops start-up with the cause, and shows no secret', async () => {
    for (const [options, message] of [
      [
        { ...secured('plain'), saslPassword: `wrong-${PASSWORD}` },
        /Kafka refused: SASL PLAIN authentication failed/,
      ],
      [
        { ...secured('scram-sha-512'), saslPassword: `wrong-${PASSWORD}` },
        /Kafka refused: SASL SCRAM SHA512 authentication failed/,
      ],
      [{ ...secured('plain'), tlsCaFile: '', tls: true }, /self-signed certificate/],
    ]) {
      const run = await tailwatch(['run'], { env: new Deployment(broker).env(options) });
      assert.notEqual(run.code, 0);
      assert.match(run.stderr, message);
      assert.ok(!run.stderr.includes(PASSWORD));
    }
  });
});
