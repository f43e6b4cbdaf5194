import assert from 'node:assert/strict';
import { test } from 'node:test';
import { tabulatedFamily } from '#src/distributions/tabulated.js';
import { stableLogDensities } from '#src/distributions/stable-density.js';
import { fitModel } from '#src/fitting/fit-model.js';
import { Likelihood } from '#src/fitting/likelihood.js';
import { DEFAULT_SEARCH } from '#src/fitting/pareto-fit.js';
import { objectionTo } from '#src/fitting/plausibility.js';
import { filterReturns } from '#src/models/fitted.js';
import { modelNamed } from '#src/models/names.js';
import { seriesOfReturns } from '#src/models/series.js';
import { seededRandom } from '#src/numerics/random.js';
import { assertClose, reference } from '../support/assertions.ts';
import { dataPath, needsData, readBars, returnsOf, simulatedBars, SP500, slow } from '../support/data.ts';
import { succeeds } from '../support/process.ts';

const { fits, days } = reference('fits');
const sp500 = returnsOf(readBars(SP500));
const fitted = (name, returns) => fitModel(modelNamed(name), seriesOfReturns(returns), DEFAULT_SEARCH).fit;

test('`fit` gives the Fiorentini-Calzolari-Panattoni benchmark to five digits', needsData(), async () => {
  const run = await succeeds([
    'fit',
    dataPath('papers/dem2gbp.csv'),
    '--model',
    'garch:normal:mle',
    '--json',
  ]);
  const { model, observations, logLikelihood, params, standardErrors } = JSON.parse(run.stdout);
  assert.deepEqual([model, observations], ['garch:normal:mle', 1974]);
  // The benchmark is in percent.
  assertClose(params.mu * 100, -0.00619041, 1e-5);
  assertClose(params.omega * 1e4, 0.0107613, 1e-5);
  assertClose(params.alpha, 0.153134, 1e-5);
  assertClose(params.beta, 0.805974, 1e-5);
  assertClose(logLikelihood - 1974 * Math.log(100), -1106.608, 1e-6);
  for (const [name, toPercent, hessian, robust] of [
    ['mu', 100, 0.00846212, 0.00918935],
    ['omega', 1e4, 0.00285271, 0.00649319],
    ['alpha', 1, 0.0265228, 0.0535317],
    ['beta', 1, 0.0335527, 0.0724614],
  ]) {
    assertClose(standardErrors[name].hessian * toPercent, hessian, 1e-5, name);
    assertClose(standardErrors[name].robust * toPercent, robust, 1e-5, name);
  }
});

test("at arch's parameters, the likelihood and the forecast are arch's", () => {
  for (const expected of fits.filter(({ file }) => file === 'sp500')) {
    const model = modelNamed(expected.model);
    const likelihood = new Likelihood(model, model.tail, {
      returns: sp500.slice(expected.start, expected.start + days).map((r) => 100 * r),
      inputs: [],
    });
    const x = expected.percentParams.map((value, i) =>
      likelihood.parameters[i].reciprocal ? 1 / value : value,
    );
    assertClose(days * Math.log(100) - likelihood.objective(x), expected.logLikelihood, 1e-9, expected.model);
    assertClose(likelihood.pass.volatilities[days] / 100, expected.nextVolatility, 1e-9, expected.model);
  }
});

function assertNoWorseThanArch(expected, returns) {
  const { logLikelihood } = fitted(expected.model, returns.slice(expected.start, expected.start + days));
  // arch lets persistence reach 1, where ours stays a millionth below.
  assert.ok(
    logLikelihood > expected.logLikelihood - 0.002,
    `${JSON.stringify(expected)}: ours is ${logLikelihood}`,
  );
}

test("on S&P 500 windows the maximum is no lower than arch's", () => {
  for (const expected of fits.filter(({ file }) => file === 'sp500')) assertNoWorseThanArch(expected, sp500);
});

test("on the panel's windows the maximum is no lower than arch's", slow(needsData()), () => {
  for (const file of new Set(fits.map((fit) => fit.file).filter((name) => name !== 'sp500'))) {
    const returns = returnsOf(readBars(dataPath(file)));
    for (const expected of fits.filter((fit) => fit.file === file)) assertNoWorseThanArch(expected, returns);
  }
});

for (const name of [
  'garch:normal',
  'arma(2,2)+gjr(2,3):skewt',
  'zero+garch(3,0):t(5)',
  'constant+riskmetrics:t',
  'kernel-garch',
  'ar(1)+range:t',
  'constant+ensemble:skewt',
  'ar(1)+constant:t',
]) {
  test(`the gradient of ${name} matches finite differences`, () => {
    const model = modelNamed(name);
    const family = model.tail === 'kernel' ? tabulatedFamily(stableLogDensities(1.7, 0.3)) : model.tail;
    const returns = sp500.slice(0, 300).map((r) => 70 * r);
    const inputs = [0.9, 0.2].map((weight) =>
      Float64Array.from([...returns, 0], (r) => 0.5 + weight * Math.abs(r)),
    );
    const { objective } = new Likelihood(model, family, { returns, inputs });
    const x = [...model.mean.start(returns), ...model.filter.starts[0][0], ...family.start].map(
      (value, i) => value + 0.004 * (i + 1),
    );
    const gradient = [];
    objective(x, gradient);
    x.forEach((value, i) => {
      const slope = (objective(x.with(i, value + 1e-6)) - objective(x.with(i, value - 1e-6))) / 2e-6;
      assertClose(gradient[i], slope, 1e-5, `parameter ${i}`, 1e-5);
    });
  });
}

test('a long simulated ARMA-GARCH series gives back its parameters', () => {
  const shocks = returnsOf(simulatedBars(20_000, 5));
  let last = 0;
  const returns = shocks.map((shock, t) => (last = 0.5 * last + shock - 0.25 * (shocks[t - 1] ?? 0)));
  const { params } = fitted('arma(1,1)+garch:normal', returns);
  for (const [name, value, tolerance] of [
    ['ar1', 0.5, 0.15],
    ['ma1', -0.25, 0.3],
    ['alpha', 0.08, 0.15],
    ['beta', 0.9, 0.02],
  ]) {
    assertClose(params[name], value, tolerance, name);
  }
});

test('persistence stays below 1 on a series whose variance explodes', () => {
  const random = seededRandom(3);
  const { params } = fitted(
    'gjr:normal',
    Float64Array.from({ length: 500 }, (_, t) => 1e-3 * 1.01 ** t * random.normal()),
  );
  assert.ok(params.alpha + params.gamma / 2 + params.beta < 1);
  assert.ok(params.alpha + params.gamma >= -1e-12);
});

test('kernel GARCH learns a skew that the t law cannot', () => {
  const random = seededRandom(8);
  // Exponential shocks: never below -1, with a long right tail whose 99% point is ln(100) - 1.
  const returns = Float64Array.from({ length: 2000 }, () => 0.01 * (-Math.log(random.uniform()) - 1));
  assert.ok(
    fitted('kernel-garch', returns).logLikelihood >
      fitted('ar(1)+power-garch:t', returns).logLikelihood + 200,
  );
});

test('a fit that collapses onto days without a move is refused, not served', () => {
  const random = seededRandom(1);
  const thin = Float64Array.from({ length: 1000 }, () =>
    random.uniform() < 0.95 ? 0 : 0.02 * random.normal(),
  );
  const padded = Float64Array.from({ length: 1000 }, (_, day) => (day < 400 ? 0 : 0.01 * random.normal()));
  for (const name of ['garch', 'gjr']) {
    for (const returns of [thin, padded])
      assert.equal(fitModel(modelNamed(name), seriesOfReturns(returns), DEFAULT_SEARCH).accepted, false);
  }
});

test('absurd fits are refused with the reason', () => {
  const model = modelNamed('garch:normal');
  const returns = sp500.slice(0, 500);
  const good = fitted(model.name, returns);
  const objection = (params) => {
    const fit = { ...good, params: { ...good.params, ...params } };
    return objectionTo(model, fit, filterReturns(model, fit, seriesOfReturns(returns)), 0.013);
  };
  assert.equal(objection({}), undefined);
  assert.match(objection({ omega: 5 }), /ES is .* times/);
  assert.match(objection({ omega: 1e-5, alpha: 0, beta: 0 }), /exceeded on/);
  assert.match(objection({ beta: NaN }), /not finite/);
  assert.deepEqual(fitModel(model, seriesOfReturns(new Float64Array(300)), DEFAULT_SEARCH), {
    accepted: false,
    reason: 'the returns do not vary',
  });
});
