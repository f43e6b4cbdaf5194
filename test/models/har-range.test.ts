// `har-range` against its Python version, test/reference/har_range.py.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { seriesOfBars } from '#src/engine/state/days.js';
import { fit } from '#src/index.js';
import { FEATURES, featuresOf } from '#src/models/filters/har/features.js';
import { assertClose, reference } from '../support/assertions.ts';
import { readBars, SP500 } from '../support/data.ts';

const { laterDays, cases } = reference('har-range');
const sp500 = readBars(SP500);

function barsOf({ start, days, closesOnly = 0, crashAt = Infinity }) {
  return sp500.slice(start, start + days + 1 + laterDays).map(({ date, ...prices }, index) => {
    const names = index < closesOnly ? ['close'] : Object.keys(prices);
    return {
      date,
      ...Object.fromEntries(names.map((name) => [name, prices[name] * (index < crashAt ? 1 : 0.75)])),
    };
  });
}

for (const expected of cases) {
  const bars = barsOf(expected);
  const [window, later] = [bars.slice(0, expected.days + 1), bars.slice(expected.days + 1)];

  test(`on ${expected.name}, the features are Python's`, () => {
    const series = seriesOfBars(window.map((bar, day) => ({ ...bar, day })));
    const { levels, rows } = featuresOf(series, expected.days);
    for (const { day, level, values } of expected.features) {
      assertClose(levels[day], level, 1e-11, `the level before day ${day}`);
      FEATURES.forEach((name, i) =>
        assertClose(rows[day * FEATURES.length + i], values[name], 0, `${name} on day ${day}`, 1e-11),
      );
    }
  });

  test(`on ${expected.name}, the weights, scale, volatilities, VaR and ES are Python's`, () => {
    const fitted = fit('har-range', window);
    const { scale, ...weights } = fitted.params;
    assert.deepEqual(Object.keys(weights), Object.keys(expected.weights));
    for (const name in weights) assertClose(weights[name], expected.weights[name], 0, name, 1e-8);
    assertClose(scale, expected.scale, 1e-6, 'scale');
    assertClose(
      fit('har-range:t(7)', window).logLikelihood,
      expected.logLikelihoodUnderT7,
      0,
      'likelihood',
      1e-6,
    );
    expected.path.forEach(({ volatility, days }) =>
      assertClose(fitted.forecast(later.slice(0, days)).volatility, volatility, 1e-6, `${days} days on`),
    );
    // Ours keeps equal residuals a millionth apart, which moves the tail by about as much.
    const forecast = fitted.forecast(later);
    for (const { level, side, ...figures } of expected.risk)
      for (const name of ['var', 'es'])
        assertClose(forecast[name](level, side), figures[name], 3e-6, `${side} ${name} at ${level}`);
  });
}
