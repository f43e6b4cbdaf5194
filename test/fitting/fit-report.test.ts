import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fitStudy } from '#src/fitting/fit-report.js';
import { DEFAULT_SEARCH } from '#src/fitting/pareto-fit.js';
import { fit } from '#src/index.js';
import { modelNamed } from '#src/models/names.js';
import { seriesOfReturns } from '#src/models/series.js';
import { assertClose } from '../support/assertions.ts';
import { readBars, returnsOf, SP500 } from '../support/data.ts';

test('a holdout scores the forecasts that would have been made, also with a mean at its bound', () => {
  const name = 'ar(1)+garch:t';
  const returns = returnsOf(readBars(SP500)).slice(1500, 2020).with(505, Math.log(0.5));
  const fitted = fit(name, returns.subarray(0, 500));
  const forecasts = Array.from({ length: 20 }, (_, i) => fitted.forecast(returns.subarray(500, 500 + i)));
  assert.ok(forecasts[6].mean < 0.5 * (fitted.params.mu + fitted.params.ar1 * returns[505]));

  const study = fitStudy(modelNamed(name), seriesOfReturns(returns), 20, DEFAULT_SEARCH);
  const { means, pits } = study.path();
  forecasts.forEach((forecast, i) => {
    assertClose(means[500 + i], forecast.mean, 1e-9, `mean ${i}`);
    assertClose(pits[500 + i], forecast.cdf(returns[500 + i]), 1e-9, `PIT ${i}`);
  });
  const expected = forecasts.reduce((sum, forecast, i) => sum + forecast.logDensity(returns[500 + i]), 0);
  assertClose(study.report.holdout.logLikelihood, expected, 1e-9);
});
