import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { secretHider } from '#src/sources/feeds/secrets.js';
import { readSocket, reconnectDelayMs } from '#src/sources/feeds/socket-feed.js';
import { displayName } from '#src/sources/files/paths.js';
import { scratchFolder, slow } from '../support/data.ts';
import { ofType, ohlc } from '../support/engine.ts';
import { killAll, Tailwatch } from '../support/process.ts';
import { barsAt, reading } from '../support/reading.ts';
import { localFeed } from '../support/socket.ts';

after(killAll);

const KEY = 'hunter2-key';
const AUTH = JSON.stringify({ action: 'auth', params: KEY });
const SUBSCRIBE = '{"action":"subscribe","params":"T.A"}';
const trade = (p, time = '2024-01-12T15:00Z') => ({ ev: 'T', sym: 'A', p, t: Date.parse(time) });

/** Reads until there are so many envelopes. */
async function take(address, count, settings = {}) {
  const gaps = [];
  const options = {
    ...reading({ preset: 'polygon', reconnectSeconds: 0.01, ...settings }),
    stop: new AbortController().signal,
    onGap: (fromMs, toMs) => gaps.push(toMs >= fromMs),
  };
  const envelopes = [];
  for await (const batch of readSocket(address, options))
    if (envelopes.push(...batch.envelopes) >= count) break;
  return {
    envelopes,
    prices: envelopes.map(({ message }) => message.price),
    gaps,
    said: options.said.join('\n'),
  };
}

test('each connection logs in, subscribes once it may, and a lost one is reported as a gap', async (context) => {
  const heard = [];
  const address = await localFeed(context, (socket, count) => {
    socket.say([{ ev: 'status', status: 'connected' }]);
    socket.on('message', (data) => {
      heard.push(String(data));
      if (String(data) === AUTH) {
        // Whatever the client sent without waiting arrives before its answer to this.
        socket.ping();
        socket.once(
          'pong',
          () => (heard.push('pong'), socket.say([{ ev: 'status', status: 'auth_success' }])),
        );
      } else if (count === 2) socket.terminate();
      else {
        socket.say([trade(count), trade(count + 0.5)]);
        socket.close(1001, 'going away');
      }
    });
  });
  const { prices, gaps, said } = await take(address, 4, { subscribe: `${AUTH}\n${SUBSCRIBE}` });
  assert.deepEqual([prices, gaps], [[1, 1.5, 3, 3.5], [true]]);
  assert.deepEqual(heard, new Array(3).fill([AUTH, 'pong', SUBSCRIBE]).flat());
  assert.match(said, /closed \(1001 going away\); trying again[^]*there is a gap from \S+Z to \S+Z/);
});

test('a server that stops answering is left for a new connection', async (context) => {
  const address = await localFeed(context, (socket, count) => count > 1 && socket.say([trade(5)]), {
    autoPong: false,
  });
  const { prices, said } = await take(address, 1, { pingSeconds: 0.02 });
  assert.deepEqual(prices, [5]);
  assert.match(said, /stopped answering pings/);
});

test('the delay doubles up to its limit, with up to half of it left to chance', () => {
  assert.deepEqual(
    [0, 1, 2, 7, 5000].map((failures) => reconnectDelayMs(failures, 30, 1)),
    [500, 1000, 2000, 30_000, 30_000],
  );
  assert.equal(reconnectDelayMs(1, 30, 0), 500);
});

test('a burst larger than the buffer arrives whole and in order, and an oversized message is rejected alone', async (context) => {
  const address = await localFeed(context, (socket) => {
    for (let i = 1; i <= 100; i++) socket.say([{ ...trade(i), pad: 'x'.repeat(i === 50 ? 2e6 : 1e5) }]);
  });
  const { envelopes, prices, gaps } = await take(address, 100);
  assert.deepEqual(
    prices,
    Array.from({ length: 100 }, (_, i) => (i === 49 ? undefined : i + 1)),
  );
  assert.deepEqual([envelopes[49].message.reason, gaps], ['oversized', []]);
});

test('a refusal before the first price is final, and a busy server is tried again', async (context) => {
  const refusing = (...statuses) =>
    localFeed(context, (socket) => socket.say([trade(5)]), {
      verifyClient: (_, answer) => answer(statuses.length === 0, statuses.shift()),
    });
  await assert.rejects(take(await refusing(401), 1), {
    name: 'InputError',
    message: /status 401; check the address and its key/,
  });
  assert.deepEqual((await take(await refusing(503, 429), 1)).prices, [5]);
  const failing = await localFeed(context, (socket) =>
    socket.say([{ ev: 'status', status: 'auth_failed', message: `bad ${KEY}` }]),
  );
  await assert.rejects(
    take(failing, 1, { subscribe: AUTH }),
    /reports an error: .*auth_failed.*bad \[secret\]/,
  );
});

test('keys are found in every part of an address and of a message, and symbols are not taken for them', async () => {
  const address = 'wss://me:pass%2Fword@feed.test:9/v1/0123456789abcdef?apiKey=a%2Bb-c&s=BTC-USD';
  const hide = secretHider(new URL(address), [
    '{"op":"login","args":[{"k":"first"}]}',
    '{"secret":"a/b\\"c","ids":["ETH-USD"]}',
    'AUTH second-one',
  ]);
  const secrets = ['pass/word', '0123456789abcdef', 'a%2Bb-c', 'a+b-c', 'first', 'a\\/b\\"c', 'second-one'];
  assert.deepEqual(
    secrets.map(hide),
    secrets.map(() => '[secret]'),
  );
  assert.equal(hide('BTC-USD ETH-USD login'), 'BTC-USD ETH-USD login');
  assert.equal(displayName(address), 'wss://feed.test:9');
  await assert.rejects(barsAt(address), {
    message: 'wss://feed.test:9: only `run` and `feed` take an address, and only ws:// or wss://',
  });
  await assert.rejects(
    take(`ws://[?token=${KEY}`, 1),
    ({ message }) => /not a valid URL/.test(message) && !message.includes(KEY),
  );
  assert.throws(
    () => reading({ subscribe: [KEY, 5] }),
    ({ message }) => /subscribe/.test(message) && !message.includes(KEY),
  );
});

test(
  '`run` goes on with its open day after a restart, and no key reaches its log, events or state',
  slow(),
  async (context) => {
    const address = await localFeed(context, (socket, count) => {
      socket.say([{ ...trade(10), echo: KEY }]);
      socket.send(`bad ${KEY}`);
      socket.say(
        count === 1 ? [trade(10.2), trade(-1)] : [trade(10.1), trade(10, '2024-01-13T15:00Z'), trade(-1)],
      );
    });
    const folder = scratchFolder();
    const runs = [];
    for (const life of [1, 2]) {
      const flags = [
        '--preset',
        'polygon',
        '--subscribe',
        AUTH,
        '--state',
        folder,
        '--model',
        'riskmetrics',
        '--workers',
        '0',
      ];
      const run = new Tailwatch(['run', `${address}/?token=${KEY}`, ...flags]);
      await run.until(`the ticks of life ${life}`, () => ofType(run.events, 'rejected').length === 2);
      assert.equal(await run.stop(), 0);
      runs.push(run);
    }
    const events = runs.flatMap((run) => run.events);
    assert.deepEqual(ohlc(events), [['2024-01-12', 10, 10.2, 10, 10.1]]);
    assert.equal(new Set(events.map(({ id }) => id)).size, 5);
    const written = [
      ...runs.map((run) => run.stdout + run.stderr),
      ...readdirSync(folder).map((name) => readFileSync(join(folder, name), 'latin1')),
    ];
    assert.doesNotMatch(written.join(), /hunter/);
    assert.equal(events[0].original, 'bad [secret]');
  },
);
