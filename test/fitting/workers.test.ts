// Whole series, and batches of quick fits, in worker threads.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { lastValueFrom, toArray } from 'rxjs';
import { backtests } from '#pipelines/backtest.js';
import { InputError } from '#src/errors.js';
import { FitPool } from '#src/workers/fit-pool.js';
import { loadSettings } from '#src/settings/load.js';
import { assertSameList } from '../support/assertions.ts';
import { simulatedBars, slow } from '../support/data.ts';

const OPTIONS = { models: ['garch:normal'], levels: [0.95], window: 100, refitEvery: 1 };
const SHARING = {
  model: 'garch:normal',
  destination: '',
  markMs: 0,
  filterStates: 'none',
  isHeld: (symbol) => symbol === 'B',
};

const seriesOf = (symbol, days) => ({
  symbol,
  bars: simulatedBars(days, days).map(({ close }, day) => ({
    day: 14_610 + day,
    open: close,
    high: close,
    low: close,
    close,
  })),
});

async function backtested(allSeries, workers) {
  const settings = loadSettings({ overrides: { ...OPTIONS, workers } });
  const pool = new FitPool(settings);
  const done = await lastValueFrom(backtests(allSeries, settings, pool, SHARING).pipe(toArray())).finally(
    () => pool.close(),
  );
  return { done, pool };
}

test(
  'two series whole in workers, and a third with its fits in batches, give what one thread does',
  slow(),
  async () => {
    const allSeries = [seriesOf('A', 200), seriesOf('B', 130), seriesOf('C', 160)];
    const [alone, { done, pool }] = [await backtested(allSeries, 0), await backtested(allSeries, 2)];
    assertSameList(done, alone.done);
    assert.deepEqual(
      done.map(({ updates }) => updates.length > 0),
      [false, true, false],
    );
    // The progress bar counts them. Each series may also have begun the fit for the day after its last.
    const refits = done.flatMap(({ events }) => events.filter(({ type }) => type === 'refit')).length;
    assert.ok(pool.finished >= refits && pool.finished <= refits + allSeries.length, `${pool.finished} fits`);
    assert.equal(pool.crashes, 0);
  },
);

test("a worker's bad input is reported as such, and not as a crash", async () => {
  const { bars } = seriesOf('A', 130);
  const shuffled = { symbol: 'A', bars: bars.with(50, { ...bars[50], day: bars[49].day }) };
  await assert.rejects(
    backtested([shuffled, seriesOf('B', 130)], 1),
    (error) => error instanceof InputError && /^A: the bar of .* differs/.test(error.message),
  );
});
