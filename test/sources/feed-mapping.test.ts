import assert from 'node:assert/strict';
import { test } from 'node:test';
import { JsonInput } from '#src/sources/feeds/json-input.js';
import { readEnvelopes } from '#src/sources/files/envelopes.js';
import { commitSlices } from '#pipelines/stages/commit-slices.js';
import { recordReader } from '#src/kafka/record-reader.js';
import { homePartitioner } from '#src/kafka/client/client.js';
import { dateAfter, jsonLines, scratchFile } from '../support/data.ts';
import { Driver } from '../support/engine.ts';
import { barsIn, reading } from '../support/reading.ts';

const ISO = '2024-01-12T15:00:00.250Z';
const MS = Date.parse(ISO);
const TICK = { type: 'tick', symbol: 'A', timeMs: MS, price: 10.5 };

function messagesIn(value, settings, key = undefined) {
  const envelopes = [];
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  new JsonInput(reading(settings), 'test').read(
    { source: 'test', position: 1, text, receivedAtMs: MS },
    envelopes,
    key,
  );
  return envelopes.map(({ message }) => message);
}

/** With the fields of each vendor's published examples: trades, noise, and an error. */
const VENDORS = {
  binance: [
    [
      { e: 'trade', E: MS + 9, s: 'A', t: 7, p: '10.50', q: '3', T: MS, m: true, M: true },
      {
        stream: 'a@aggTrade',
        data: { e: 'aggTrade', E: MS + 9, s: 'A', a: 7, p: '10.5', q: '3', f: 1, l: 2, T: 1000 * MS },
      },
    ],
    [
      { result: null, id: 1 },
      { e: '24hrTicker', E: MS, s: 'A', p: '0.25', c: '10.5' },
    ],
    { code: 2, msg: 'Invalid request' },
  ],
  coinbase: [
    [
      {
        type: 'match',
        trade_id: 1,
        sequence: 5,
        time: ISO,
        product_id: 'A',
        size: '3',
        price: '10.5',
        side: 'sell',
      },
      {
        type: 'ticker',
        product_id: 'A',
        price: '10.5',
        best_bid: '10',
        best_ask: '12',
        time: ISO,
        last_size: '3',
      },
    ],
    [
      { type: 'heartbeat', product_id: 'A', time: ISO },
      { type: 'open', product_id: 'A', time: ISO, price: '2' },
    ],
    { type: 'error', message: 'Failed to subscribe' },
  ],
  polygon: [
    [
      [{ ev: 'T', sym: 'A', x: 4, i: '1', p: 10.5, s: 3, c: [12], t: MS }],
      [{ ev: 'XT', pair: 'A', p: 10.5, s: 3, t: MS, r: MS + 9 }],
    ],
    [[{ ev: 'status', status: 'auth_success' }], [{ ev: 'Q', sym: 'A', bp: 10, ap: 11, t: MS }]],
    [{ ev: 'status', status: 'auth_failed', message: 'authentication failed' }],
  ],
  alpaca: [
    [
      [
        { T: 'q', S: 'A', bp: 1, ap: 2, t: ISO },
        { T: 't', i: 1, S: 'A', x: 'D', p: 10.5, s: 3, t: '2024-01-12T15:00:00.250000000Z', c: ['@'] },
      ],
    ],
    [[{ T: 'success', msg: 'connected' }], [{ T: 'x', S: 'A', p: 3, t: ISO }]],
    [{ T: 'error', code: 402, msg: 'auth failed' }],
  ],
  finnhub: [
    [{ data: [{ c: null, p: 10.5, s: 'A', t: MS, v: 3 }], type: 'trade' }],
    [{ type: 'ping' }, { type: 'news', data: [{ headline: 'x' }] }],
    { type: 'error', msg: 'Subscribing to too many symbols' },
  ],
};

for (const [preset, [trades, noise, error]] of Object.entries(VENDORS)) {
  test(`${preset}: trades are ticks, an error is rejected, and the rest is noise`, () => {
    for (const [i, trade] of trades.entries()) {
      const sets = { polygon: ['nothing'], alpaca: ['last'] }[preset]?.[i];
      assert.deepEqual(messagesIn(trade, { preset }), [{ ...TICK, size: 3, ...(sets && { sets }) }]);
    }
    for (const each of noise) assert.deepEqual(messagesIn(each, { preset }), []);
    assert.equal(
      messagesIn(error, { preset })[0].detail,
      `the feed reports an error: ${JSON.stringify(error)}`,
    );
  });
}

test('paths reach into objects, lists, the message around a tick, the key and the time of arrival', () => {
  for (const [value, settings, key] of [
    [
      { q: { b: ['10', 1], a: ['11', 1] }, price: 99, at: `${MS / 1000}` },
      { symbolPath: '$key', timePath: 'at', timeUnit: 's', bidPath: 'q.b[0]', askPath: 'q.a.0' },
      'A',
    ],
    [
      { arg: { id: 'A' }, data: [{ px: 10.5, ts: `${MS}000` }] },
      { ticksPath: 'data', symbolPath: 'arg.id', timePath: 'ts', pricePath: 'px' },
    ],
    [
      { events: [{ trades: [] }, { trades: [{ symbol: 'A', time: ISO, price: '10.5' }] }] },
      { ticksPath: 'events.*.trades' },
    ],
    [
      [7, [['10.5', '3', MS / 1000]], 'trade', 'A'],
      { ticksPath: '1', symbolPath: '$.3', timePath: '2', pricePath: '0', keepIf: '$.2=trade' },
    ],
    [{ p: 10.5 }, { pricePath: 'p', timePath: '$received', symbol: 'A' }],
    [
      { e: 'trade', s: 'A', T: 1, E: MS, p: 10.5 },
      { preset: 'binance', timePath: 'E' },
    ],
  ]) {
    const expected = settings.bidPath ? { ...TICK, sets: 'last', spread: 1 } : TICK;
    assert.deepEqual(messagesIn(value, settings, key), [expected], JSON.stringify(settings));
  }
  assert.equal(messagesIn({ id: 7, time: ISO, price: 1 }, { symbolPath: 'id' })[0].symbol, '7');
});

test('conditions must all hold, and may ask for a value, its absence or any other', () => {
  const isKept = (keepIf) =>
    messagesIn({ symbol: 'A', time: ISO, price: 1, kind: 'x', test: false }, { keepIf }).length === 1;
  assert.deepEqual(
    ['kind=y|x', 'kind!=y', 'kind', '!other', 'test=false'].map(isKept),
    new Array(5).fill(true),
  );
  assert.deepEqual(
    ['kind=y', 'kind!=x', 'other', '!kind', 'kind,test=true', 'constructor'].map(isKept),
    new Array(6).fill(false),
  );
  assert.throws(() => reading({ keepIf: 'kind=' }), /keepIf .* a condition such as/);
  assert.throws(() => reading({ pricePath: 'a..b' }), /pricePath .* a path such as/);
  assert.throws(() => reading({ bidPath: 'b' }), /bidPath and askPath go together/);
});

test('what is not noise and no tick is rejected with its cause', () => {
  for (const [value, settings, detail] of [
    [{ symbol: 'A', time: ISO, last: 1 }, { pricePath: 'px' }, /price is missing \(pricePath is "px"\)/],
    [{ symbol: 'A', time: MS / 1000, price: 1 }, { timeUnit: 'ms' }, /time "\d+\.25 ms" is neither/],
    [`${'['.repeat(5000)}${']'.repeat(5000)}`, { preset: 'alpaca' }, /nested over 100 deep/],
    ['{"e":"trade"', { preset: 'binance' }, /broken JSON/],
  ])
    assert.match(messagesIn(value, settings)[0].detail, detail);
});

test("tailwatch's own messages are read beside a vendor's", () => {
  const types = [
    { type: 'close', symbol: 'A', date: '2024-01-12' },
    { type: 'split', symbol: 'A', date: '2024-01-12', ratio: 2 },
    { type: 'history', symbol: 'A', bars: [] },
    { symbol: 'A', time: ISO, price: 1, size: 2 },
  ].flatMap((own) => messagesIn(own, { preset: 'coinbase' }).map(({ type }) => type));
  assert.deepEqual(types, ['close', 'action', 'history', 'tick']);
});

test('a file of arrays is read, and says how much was noise', async () => {
  const trade = (p) => ({ T: 't', S: 'A', p, t: ISO });
  const lines = jsonLines([[{ T: 'success' }], [trade(10), trade(10.2)], [trade(10.1)]]);
  const { rows, said } = await barsIn(lines, { preset: 'alpaca' }, 'capture.txt');
  assert.deepEqual(rows, [['A', '2024-01-12', 10, 10.2, 10, 10.1]]);
  assert.match(said, /JSON lines in the format of alpaca[^]*skipped 1 message/);
});

test('nothing but noise gives no batch, which would keep a quiet day open, and a warning', async () => {
  const options = reading({ preset: 'finnhub' });
  assert.equal(
    (await readEnvelopes(scratchFile('a', '{"type":"ping"}\n'.repeat(100)), options).next()).done,
    true,
  );
  assert.match(options.said.join(), /left out all of the first 100 messages/);
});

const record = (offset, data, key = null) => ({
  offset: String(offset),
  timestamp: String(MS),
  key: key && Buffer.from(key),
  value: Buffer.from(JSON.stringify({ type: 'trade', data })),
});

test('a commit never ends inside a record', () => {
  const read = recordReader(reading({ preset: 'finnhub' }), 0, 1);
  const days = (first) =>
    Array.from({ length: 1500 }, (_, i) => ({
      s: 'A',
      p: 5,
      t: `${dateAfter('2000-01-01', first + i)}T12:00Z`,
    }));
  const envelopes = [0, 1, 2, 3].flatMap((offset) => read([record(offset, days(1500 * offset))], MS));
  const slices = commitSlices(envelopes, new Driver().engine);
  assert.deepEqual(
    slices.map((slice) => [slice[0].position, slice.length]),
    [
      [0, 4500],
      [3, 1500],
    ],
  );
});

test('equal ticks of one record are rejected under different ids, also when they were held over a restart', async () => {
  const read = recordReader(reading({ preset: 'finnhub' }), 0, 1);
  const at = (...prices) => prices.map((p) => ({ s: 'A', p, t: MS }));
  const driver = new Driver();
  const first = await driver.engine.process(read([record(0, at(10, 10, -1, -1, 50, 50))], MS));
  for (const { key, value } of driver.checkpointer.changes(first.touched, null))
    driver.records.set(key, value);
  const second = await driver.restart().engine.process(read([record(1, at(10))], MS));
  const events = [...first.events, ...second.events];
  assert.deepEqual(
    events.map(({ reason, source }) => `${reason} ${source}`),
    [
      'non-positive-price tailwatch.ticks/0#3',
      'non-positive-price tailwatch.ticks/0#4',
      'price-jump tailwatch.ticks/0#5',
      'price-jump tailwatch.ticks/0#6',
    ],
  );
  assert.equal(new Set(events.map(({ id }) => id)).size, 4);
});

test('a record of several symbols cannot spread one of them over partitions', () => {
  const homeOf = homePartitioner(4);
  const away = [...'BCDEFG'].find((symbol) => homeOf(symbol) !== homeOf('A'));
  const data = ['A', away].map((s) => ({ s, p: 5, t: MS }));
  const types = (key, partition, count) =>
    recordReader(
      reading({ preset: 'finnhub' }),
      partition,
      count,
    )([record(0, data, key)], MS).map(({ message }) => message.type);
  for (const key of [null, 'A']) assert.deepEqual(types(key, homeOf('A'), 4), ['tick', 'refusal']);
  assert.deepEqual(types('finnhub', 1, 4), ['tick', 'tick']);
  assert.deepEqual(types(null, 0, 1), ['tick', 'tick']);
});
