import assert from 'node:assert/strict';
import { test } from 'node:test';
import { barsIn, envelopesIn, reading } from '../support/reading.ts';

const lines = (messages) => messages.map((message) => JSON.stringify(message)).join('\n');
const t = Date.parse('2024-03-14T15:00Z');
const polygon = (c, more) => ({ ev: 'T', sym: 'KO', p: 100, s: 100, t, c, ...more });
const alpaca = (c, z, more) => ({
  T: 't',
  S: 'KO',
  p: 100,
  s: 100,
  t: '2024-03-14T15:00:00Z',
  c,
  z,
  ...more,
});
const finnhub = (c, s = 'KO') => ({ type: 'trade', data: [{ s, p: 100, v: 100, t, c }] });

async function read(messages, overrides) {
  const options = reading(overrides);
  const envelopes = await envelopesIn(lines(messages), options, 'feed.jsonl');
  return { ticks: envelopes.map(({ message }) => message), said: options.said.join('\n') };
}

for (const [preset, cases] of Object.entries({
  polygon: [
    [polygon(undefined), 'last'],
    [polygon([14, 41]), 'last'],
    [polygon([53, 41]), 'nothing'],
    [polygon([10, 41]), 'range'],
    [polygon([10, 37]), 'nothing'],
    [polygon([8, 41]), 'close'],
    [polygon([15]), 'nothing'],
    [polygon([38]), 'corrected-close'],
    [polygon([201]), 'nothing'],
    [polygon([2], { ev: 'XT' }), undefined],
  ],
  alpaca: [
    [alpaca(['@', 'F'], 'C'), 'last'],
    [alpaca([' ', 'B'], 'A'), 'nothing'],
    [alpaca(['@', 'B'], 'C'), 'last'],
    [alpaca(['@', 'W'], 'C'), 'nothing'],
    [alpaca([' ', 'Z'], 'B'), 'range'],
    [alpaca(['@', '6', 'X'], 'C'), 'close'],
    [alpaca(['@', 'M'], 'C'), 'nothing'],
    [alpaca('I', undefined), 'last'],
    [alpaca(undefined, undefined, { tks: 'B' }), undefined],
  ],
  finnhub: [
    [finnhub(['1', '8']), 'last'],
    [finnhub(['1', '12']), 'nothing'],
    [finnhub(['1', '32']), 'range'],
    [finnhub(['1', '36']), 'close'],
    [finnhub(null), undefined],
    [finnhub(['3'], 'BINANCE:BTCUSDT'), undefined],
  ],
})) {
  test(`${preset}: a trade sets what the strictest of its conditions allows`, async () => {
    const { ticks, said } = await read(
      cases.map(([trade]) => trade),
      { preset },
    );
    const expected = cases.map(([, sets]) => sets);
    assert.deepEqual(
      ticks.map(({ sets }) => sets),
      expected,
    );
    assert.match(said, new RegExp(`left out ${expected.filter((sets) => sets === 'nothing').length} print`));
  });
}

test("a cancel sets no price, even if the user's keepIf lets it in", async () => {
  const cancel = alpaca(undefined, 'A', { T: 'x', a: 'C' });
  assert.deepEqual((await read([cancel], { preset: 'alpaca' })).ticks, []);
  assert.equal((await read([cancel], { preset: 'alpaca', keepIf: ['S=KO'] })).ticks[0].sets, 'nothing');
});

const TRADES = [[], [53, 41], [14, 41], [2, 37], [8], undefined].map((c, i) => polygon(c, { p: i + 1 }));

test('a condition on a list asks whether any element matches', async () => {
  for (const [condition, prices] of [
    ['c!=2|53|37', [1, 3, 5, 6]],
    ['c.*!=2|53|37', [1, 3, 5, 6]],
    ['c=8', [5]],
    ['c.*=41', [2, 3]],
  ]) {
    const { ticks, said } = await read(TRADES, { preset: 'polygon', keepIf: [condition] });
    assert.deepEqual(
      ticks.map(({ price }) => price),
      prices,
    );
    assert.doesNotMatch(said, /never|nothing/);
  }
});

test('a condition that cannot match is warned of, once', async () => {
  const trades = TRADES.map((trade) => ({ ...trade, venue: { id: 4 } }));
  const keepIf = ['cond!=2', 'venue!=4', '!error'];
  const { said } = await read(trades, { preset: 'polygon', keepIf, errorIf: ['status=error'] });
  assert.deepEqual(said.match(/keepIf .*|errorIf .*/g), [
    'keepIf venue!=4 can never match, as venue holds an object; name one of its fields',
    'keepIf cond!=2 has matched nothing, as cond is in none of 6 messages',
  ]);
});

test('a stub quote gives no mid in a mapping, or in a daily file', async () => {
  const { ticks } = await read([{ symbol: 'A', time: t, b: '0.01', a: '20.07' }], {
    bidPath: 'b',
    askPath: 'a',
  });
  assert.equal(ticks[0].reason, 'invalid-quote');
  const { rows, said } = await barsIn(
    'Day,Bid,Ask\n2024-03-12,20,21\n2024-03-13,0.01,21\n2024-03-14,22,21\n',
  );
  assert.deepEqual(rows, [['X', '2024-03-12', 20.5, 20.5, 20.5, 20.5]]);
  assert.match(said, /:3: .* stub quote[^]*:4: .* crossed quote/);
});
