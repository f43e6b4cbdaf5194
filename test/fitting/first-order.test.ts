// The tuned likelihood of GARCH(1,1) and GJR(1,1), against the plain one that serves every model.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Likelihood } from '#src/fitting/likelihood.js';
import { maximiseLikelihood } from '#src/fitting/maximum-likelihood.js';
import { modelNamed } from '#src/models/names.js';
import { minimise } from '#src/numerics/minimise.js';
import { seededRandom } from '#src/numerics/random.js';
import { assertClose } from '../support/assertions.ts';
import { readBars, returnsOf, SP500 } from '../support/data.ts';

const sp500 = returnsOf(readBars(SP500)).map((r) => 80 * r);

function likelihoodOf(name, returns) {
  const model = modelNamed(name);
  return new Likelihood(model, model.tail, { returns, inputs: [] });
}

const startsOf = ({ model, family, returns }) =>
  model.filter.starts.flat().map((start) => [...model.mean.start(returns), ...start, ...family.start]);

for (const name of [
  'garch:normal',
  'gjr:normal',
  'zero+garch:t',
  'gjr:t(5)',
  'gjr:t',
  'zero+garch:skewt',
  'gjr:skewt',
]) {
  test(`${name} has the plain value, gradient and residuals, also where products overflow`, () => {
    for (const returns of [
      sp500.slice(0, 300),
      sp500,
      sp500.map((r) => 30 * r),
      sp500.map((r) => r / 1000),
    ]) {
      const plain = likelihoodOf(name, returns);
      for (const start of startsOf(plain)) {
        const x = start.map((value, i) => value + 0.001 * (i + 1));
        const [expected, gradient] = [[], []];
        const value = plain.objective(x, expected);
        assertClose(plain.tuned.objective(x), value, 1e-12);
        assertClose(plain.tuned.objective(x, gradient), value, 1e-12);
        expected.forEach((slope, i) => assertClose(gradient[i], slope, 1e-9, `parameter ${i}`, 1e-8));
        const { standardised } = plain.tuned;
        for (const t of [0, 1, returns.length - 1])
          assertClose(standardised[t], plain.standardised[t], 1e-12);
      }
    }
  });
}

test('other means, orders, powers and laws keep to the plain likelihood', () => {
  for (const name of ['ar(1)+garch:t', 'garch(2,1):t', 'garch(1,0):t', 'power-garch:t', 'gjr:stable'])
    assert.equal(likelihoodOf(name, sp500).tuned, undefined, name);
});

test('the information is the Hessian of a long series drawn from the model', () => {
  const x = [0, 0.1, 0.05, 0.06, 0.8, 1 / 8, 0];
  const [, omega, alpha, gamma, beta] = x;
  const random = seededRandom(2);
  let variance = 1;
  const returns = new Float64Array(100_000).map(() => {
    let chiSquare = 0;
    for (let degree = 0; degree < 8; degree++) chiSquare += random.normal() ** 2;
    const residual = random.normal() * Math.sqrt((6 * variance) / chiSquare);
    variance = omega + (alpha + gamma * (residual < 0)) * residual ** 2 + beta * variance;
    return residual;
  });
  const plain = likelihoodOf('gjr:skewt', returns);
  plain.tuned.objective(x);
  const information = plain.tuned.curvature();
  x.forEach((value, i) => {
    const [below, above] = [[], []];
    plain.objective(x.with(i, value - 1e-5), below);
    plain.objective(x.with(i, value + 1e-5), above);
    x.forEach((_, j) => {
      // It leaves out how the mean moves the variance.
      const share = i === 0 || j === 0 ? 0.2 : 0.05;
      const size = Math.sqrt(information[i][i] * information[j][j]);
      assertClose(information[i][j], (above[j] - below[j]) / 2e-5, 0, `${i}, ${j}`, share * size);
    });
  });
});

test('scoring reaches the best maximum that plain searches from every start do', () => {
  for (const name of ['garch:normal', 'gjr:skewt']) {
    for (let from = 0; from <= 4000; from += 800) {
      const likelihood = likelihoodOf(name, sp500.slice(from, from + 1000));
      const { objective, region } = likelihood;
      const least = Math.min(...startsOf(likelihood).map((x) => minimise(objective, x, region, 1e-10).value));
      assertClose(maximiseLikelihood(likelihood).value, least, 0, `${name} from ${from}`, 1e-6);
    }
  }
});
