import assert from 'node:assert/strict';
import { scoreAtPoint } from '#src/distributions/mixture.js';
import { seriesOfBars } from '#src/engine/state/days.js';
import { filterReturns } from '#src/models/fitted.js';
import { LiveFilter } from '#src/models/simulation/live-filter.js';
import { filterStateOf } from '#src/models/simulation/filter-state-of.js';
import { ModelStepper } from '#src/models/simulation/model-stepper.js';
import { standardisedDays } from '#src/models/simulation/standardised-days.js';
import { sliceSeries } from '#src/models/series.js';
import { assertClose, assertFinite } from '../support/assertions.ts';

export const seriesOf = (bars) => seriesOfBars(bars.map((bar, day) => ({ ...bar, day })));

/** From a launch after this many days, sent as JSON, to the end of the series; and again after a reset. */
export function assertStepsAsItFilters(model, fit, series, launchDays) {
  const launch = filterStateOf(model, fit, sliceSeries(series, 0, launchDays));
  assertFinite(launch);
  const text = JSON.stringify(launch);
  const committeeBytes = JSON.stringify(launch.filter.committee ?? []).length;
  assert.ok(
    text.length - committeeBytes < 3000 && committeeBytes < 16_000,
    `the launch takes ${text.length} bytes`,
  );

  const stepper = new ModelStepper(JSON.parse(text));
  const days = standardisedDays(model, fit, series);
  const expected = Array.from(series.returns.subarray(launchDays), (_, step) =>
    filterReturns(model, fit, sliceSeries(series, 0, launchDays + step)),
  );
  for (const round of ['first', 'second']) {
    expected.forEach(({ mean, volatility, mixture }, step) => {
      const [t, label] = [launchDays + step, `${round} path, step ${step}`];
      assertClose(stepper.mean, mean, 1e-10, label, 1e-15);
      assertClose(stepper.volatility, volatility, 1e-10, label);
      // This differs from the day's own shock only where the mean is at its bound.
      const z = (series.returns[t] - mean) / volatility;
      days.shocks[t] = mixture ? scoreAtPoint(mixture, z) : z;
      stepper.draw(days, t);
      stepper.advance();
    });
    stepper.reset();
  }
}

/** From a launch on the fitted days, through the rest of the bars. */
export function assertFollowsToTheDigit(model, fit, bars) {
  const series = seriesOf(bars);
  const follower = new LiveFilter(filterStateOf(model, fit, sliceSeries(series, 0, fit.observations)));
  for (let days = fit.observations + 1; days < bars.length; days++) {
    follower.advance({
      ...bars[days],
      previousClose: bars[days - 1].close,
      logReturn: series.returns[days - 1],
    });
    const { mean, volatility, mixture } = filterReturns(model, fit, sliceSeries(series, 0, days));
    assert.deepEqual(
      follower.prediction(),
      { mean, volatility, ...(mixture && { mixture }) },
      `after ${days} days`,
    );
  }
}
