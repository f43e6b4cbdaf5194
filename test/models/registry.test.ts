import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fit } from '#src/index.js';
import { modelNamed } from '#src/models/names.js';
import { assertClose } from '../support/assertions.ts';
import { readBars, returnsOf, SP500 } from '../support/data.ts';

const returns = returnsOf(readBars(SP500)).slice(0, 300);

test('short names stand for their long forms, and are repeated as typed', () => {
  for (const [short, long] of [
    ['garch', 'constant+garch(1,1):t:pareto'],
    ['gjr', 'gjr:skewt:pareto'],
    ['gjr:t', 'gjr:t:mle'],
    ['garch:mle', 'garch:t:mle'],
    ['riskmetrics', 'zero+riskmetrics:normal'],
    ['pot', 'constant+constant:pot:mle'],
    ['experts-hard', 'experts-hard(2):mle'],
    ['psi-sigma', 'zero+psi-sigma:t:mle'],
    ['kernel-garch', 'ar(1)+power-garch:kernel:mle'],
  ]) {
    assert.deepEqual(fit(short, returns).params, fit(long, returns).params);
    assert.equal(fit(short, returns).model, short);
  }
});

test('p counts shock lags and q variance lags', () => {
  assert.deepEqual(Object.keys(fit('garch(2,1):normal', returns).params), [
    'mu',
    'omega',
    'alpha',
    'alpha2',
    'beta',
  ]);
});

test('a wrong name says which part is wrong', () => {
  for (const [name, message] of [
    ['egarch', /unknown filter "egarch"; choose from riskmetrics/],
    ['constructor', /unknown filter/],
    ['garch:cauchy', /unknown tail "cauchy"/],
    ['garch:t:bayes', /unknown fit "bayes"/],
    ['garch(0,1)', /p from 1/],
    ['garch(1)', /garch\(p,q\)/],
    ['garch:t(2)', /nu from 2.05/],
    ['ma(1)+garch', /unknown mean/],
    ['garch:t:mle:mle', /write it as/],
    ['experts', /choose from .*experts-soft.*mdn.*pot/],
    ['experts-soft(4)', /n from 1 to 3/],
    ['mdn(2)', /write the model "mdn\(2\)" as mdn/],
    ['mdn:', /write it as mdn\[:FIT\]/],
    ['ar(1)+pot', /pot is short for constant:pot/],
    ['pot:t', /unknown fit "t" after the tail "pot"/],
    ['mdn:t', /mdn has its own mean and tail/],
    ['ar(1)+experts-hard(2)', /experts-hard\(2\) has its own mean and tail/],
  ]) {
    assert.throws(() => modelNamed(name), message);
  }
});

test('RiskMetrics is the 0.94 average of squared returns, with normal quantiles and no mean', () => {
  const start = returns.reduce((sum, r) => sum + r * r, 0) / returns.length;
  const volatility = Math.sqrt(returns.reduce((variance, r) => 0.94 * variance + 0.06 * r * r, start));
  const forecast = fit('riskmetrics', returns).forecast();
  assertClose(forecast.var(0.99), 2.3263478740408408 * volatility, 1e-10);
  assertClose(forecast.es(0.975, 'short'), 2.3378027922014133 * volatility, 1e-10);
});
