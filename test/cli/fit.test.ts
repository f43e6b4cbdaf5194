import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fit } from '#src/index.js';
import { assertClose, assertFinite } from '../support/assertions.ts';
import { barsCsv, readBars, returnsOf, scratchFile, simulatedBars, SP500, slow } from '../support/data.ts';
import { succeeds } from '../support/process.ts';

const bars = readBars(SP500).slice(0, 900);
const file = scratchFile('SPX.csv', barsCsv(bars));
const report = async (...args) => JSON.parse((await succeeds(['fit', ...args, '--json'])).stdout);

test('`auto` finds the orders that made the series', slow(), async () => {
  const shocks = returnsOf(simulatedBars(3000, 2));
  for (const [moving, expected] of [
    [0, 'arma(0,0)+garch(1,1):normal:mle'],
    [0.5, 'arma(0,1)+garch(1,1):normal:mle'],
  ]) {
    const rows = [...shocks].map((shock, t) => ({ log_return: shock + moving * (shocks[t - 1] ?? 0) }));
    const { model, selected } = await report(
      scratchFile('r.csv', barsCsv(rows)),
      '--model',
      'auto+garch:normal',
    );
    assert.deepEqual([model, selected], ['auto+garch:normal', expected]);
  }
});

test('held-out scores are those of day-by-day forecasts', slow(), async () => {
  const { holdout } = await report(file, '--model', 'range:skewt', '--holdout', '200');
  const fitted = fit('range:skewt', bars.slice(0, 700));
  const days = [...returnsOf(bars)]
    .slice(699)
    .map((logReturn, i) => ({ logReturn, forecast: fitted.forecast(bars.slice(700, 700 + i)) }));
  assertClose(
    holdout.logLikelihood,
    days.reduce((sum, { logReturn, forecast }) => sum + forecast.logDensity(logReturn), 0),
    1e-9,
  );
  assert.deepEqual(
    holdout.hitRates.map(({ probability, long }) => [probability, long]),
    [0.001, 0.01, 0.05, 0.1].map((p) => [
      p,
      days.filter(({ logReturn, forecast }) => logReturn < forecast.quantile(p)).length / 200,
    ]),
  );
});

test(
  'the front runs from the maximum likelihood to the best calibration, and marks the chosen member',
  slow(),
  async () => {
    const { front, params } = await report(file, '--model', 'gjr', '--holdout', '200');
    assertFinite(front);
    assert.deepEqual(
      front[0].params,
      (await report(file, '--model', 'gjr:skewt:mle', '--holdout', '200')).params,
    );
    assert.deepEqual(
      front.filter(({ chosen }) => chosen).map((member) => member.params),
      [params],
    );
    assert.ok(
      front
        .slice(1)
        .every(
          ({ inSample }, i) =>
            inSample.logLikelihood < front[i].inSample.logLikelihood &&
            inSample.tailA2 < front[i].inSample.tailA2,
        ),
    );
    const { stdout } = await succeeds(['fit', file, '--model', 'gjr', '--holdout', '200']);
    assert.match(stdout, /std error +robust[^]*hits due[^]*Pareto front[^]*maximum likelihood[^]*chosen/);
  },
);

test(
  'a parameter on its bound gets no standard error, and the default is the ensemble with its members',
  slow(),
  async () => {
    const { params, standardErrors } = await report(file, '--model', 'gjr:normal');
    assertClose(params.alpha, 0, 0, 'alpha', 1e-12);
    assert.deepEqual(standardErrors.alpha, { hessian: null, robust: null });
    assert.ok(standardErrors.gamma.hessian > 0);
    assert.match(
      (await succeeds(['fit', file])).stdout,
      /^ensemble on SPX[^]*Member har-range[^]*Member range/,
    );
  },
);
