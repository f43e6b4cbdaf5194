import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { until } from '../support/process.ts';
import { served } from './served.ts';

async function scraped(url, encoding = undefined) {
  const [response] = await once(
    get(`${url}/metrics`, { headers: encoding && { 'accept-encoding': encoding } }),
    'response',
  );
  return response;
}

test('metrics may be text or pieces, and are gzipped only for a client that accepts it', async (context) => {
  const { monitor, url } = await served(context);
  const pieces = ['é 1\n'.repeat(500), '', 'b 2\n'];
  async function* inPieces() {
    yield* pieces;
  }
  for (const scrape of [() => pieces.join(''), inPieces]) {
    monitor.scrape = scrape;
    for (const [encoding, isGzipped] of [
      [undefined, false],
      ['br, GZIP;q=0.5', true],
      ['*', true],
      ['gzip;q=0, *', false],
      ['identity', false],
    ]) {
      const response = await scraped(url, encoding);
      const bytes = await buffer(response);
      assert.equal(response.headers['content-encoding'], isGzipped ? 'gzip' : undefined);
      assert.equal(String(isGzipped ? gunzipSync(bytes) : bytes), pieces.join(''));
    }
  }
});

for (const encoding of ['identity', 'gzip']) {
  test(`a scrape (${encoding}) waits for a client that does not read, and ends when it goes`, async (context) => {
    const { monitor, url } = await served(context);
    const piece = randomBytes(1 << 19).toString('base64');
    let [made, isEnded] = [0, false];
    monitor.scrape = async function* () {
      try {
        for (; made < 1000; made++) yield piece;
      } finally {
        isEnded = true;
      }
    };
    const response = await scraped(url, encoding);
    let seen;
    await until('a pause', () => seen === (seen = made));
    response.destroy();
    await until('the end', () => isEnded);
    assert.ok(made < 200, `${made} pieces were made`);
  });
}

test('a scrape that fails midway is cut off, and the server goes on', async (context) => {
  const { monitor, url } = await served(context);
  monitor.scrape = async function* () {
    yield 'a 1\n';
    throw new Error('broken');
  };
  for (const encoding of ['identity', 'gzip']) await assert.rejects(scraped(url, encoding).then(buffer));
  assert.equal((await fetch(`${url}/metrics`, { method: 'HEAD' })).status, 200);
});

test('the page may run and load only its own files', async (context) => {
  const { url } = await served(context);
  const policy = (await fetch(url)).headers.get('content-security-policy');
  assert.match(policy, /^default-src 'none'; script-src 'self';/);
  assert.doesNotMatch(policy, /unsafe|\*|http/);
  assert.match(await (await fetch(`${url}/page.js`)).text(), /Leon Sorokin[^]*Permission is hereby granted/);
});
