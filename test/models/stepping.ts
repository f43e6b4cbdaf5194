import assert from 'node:assert/strict';
import { scoreAtPoint } from '#src/distributions/mixture.js';
import { seriesOfBars } from '#src/engine/state/days.js';
import { filterReturns } from '#src/models/fitted.js';
import { LiveFilter } from '#src/models/simulation/live-filter.js';
import { filterStateOf } from '#src/models/simulation/filter-state-of.js';
import { standardisedDays } from '#src/models/simulation/standardised-days.js';
import { sliceSeries } from '#src/models/series.js';
import { assertClose, assertFinite } from '../support/assertions.ts';

export const seriesOf = (bars) => seriesOfBars(bars.map((bar, day) => ({ ...bar, day })));

/** From a state after this many days, sent as JSON, to the end of the series; and again after a reset. */
export function assertStepsAsItFilters(model, fit, series, startDays) {
  const state = filterStateOf(model, fit, sliceSeries(series, 0, startDays));
  assertFinite(state);
  const text = JSON.stringify(state);
  const committeeBytes = JSON.stringify(state.filter.committee ?? []).length;
  assert.ok(
    text.length - committeeBytes < 3000 && committeeBytes < 16_000,
    `the state takes ${text.length} bytes`,
  );

  const stepper = new LiveFilter(JSON.parse(text), state.mostVolatility);
  const days = standardisedDays(model, fit, series);
  const expected = Array.from(series.returns.subarray(startDays), (_, step) =>
    filterReturns(model, fit, sliceSeries(series, 0, startDays + step)),
  );
  for (const round of ['first', 'second']) {
    expected.forEach(({ mean, volatility, mixture }, step) => {
      const [t, label] = [startDays + step, `${round} path, step ${step}`];
      assertClose(stepper.prediction().mean, mean, 1e-10, label, 1e-15);
      assertClose(stepper.prediction().volatility, volatility, 1e-10, label);
      // This differs from the day's own shock only where the mean is at its bound.
      const z = (series.returns[t] - mean) / volatility;
      days.shocks[t] = mixture ? scoreAtPoint(mixture, z) : z;
      stepper.draw(days, t);
      stepper.step();
    });
    stepper.reset();
  }
}

/** From a state on the fitted days, through the rest of the bars. */
export function assertCarriesToTheDigit(model, fit, bars) {
  const series = seriesOf(bars);
  const carried = new LiveFilter(filterStateOf(model, fit, sliceSeries(series, 0, fit.observations)));
  for (let days = fit.observations + 1; days < bars.length; days++) {
    carried.advance({
      ...bars[days],
      previousClose: bars[days - 1].close,
      logReturn: series.returns[days - 1],
    });
    const { mean, volatility, mixture } = filterReturns(model, fit, sliceSeries(series, 0, days));
    assert.deepEqual(
      carried.prediction(),
      { mean, volatility, ...(mixture && { mixture }) },
      `after ${days} days`,
    );
  }
}
