import assert from 'node:assert/strict';
import { test } from 'node:test';
import { commitSlices } from '#pipelines/stages/commit-slices.js';
import { readMessage } from '#src/market/parse-message.js';
import { dateAfter, simulatedBars } from '../support/data.ts';
import { close, Driver, history, tick } from '../support/engine.ts';

function sliceSizes(messages) {
  const { engine } = new Driver({ models: ['riskmetrics', 'garch', 'gjr', 'range'] });
  const envelopes = messages.map((message, position) => ({ position, message: readMessage(message, '') }));
  const slices = commitSlices(envelopes, engine);
  assert.deepEqual(slices.flat(), envelopes);
  return slices.map((slice) => slice.length);
}

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

test('a commit holds about 4000 model-days, whether histories, closes or ticks bring them', () => {
  assert.deepEqual(sliceSizes(times(9, (i) => history(simulatedBars(250), `S${i}`))), [4, 4, 1]);
  assert.deepEqual(sliceSizes(times(2500, (i) => close('2021-06-01', `S${i}`))), [1000, 1000, 500]);
  assert.deepEqual(
    sliceSizes(times(1500, (i) => tick(`${dateAfter('2015-01-01', i)}T12:00`, 5))),
    [1000, 500],
  );
});

test('ticks within a day are not cut up, and a fetch of nothing but markers still commits its offset', () => {
  assert.deepEqual(sliceSizes(times(10_000, (i) => tick('2021-06-01T12:00', 5, `S${i % 100}`))), [10_000]);
  assert.deepEqual(sliceSizes([]), [0]);
});
