import assert from 'node:assert/strict';
import { test } from 'node:test';
import { firstValueFrom, from, lastValueFrom, Subject, toArray } from 'rxjs';
import * as library from '#src/index.js';
import { assertSameList } from '../support/assertions.ts';
import { barsCsv, jsonLines, scratchFile, simulatedBars } from '../support/data.ts';
import { barMessages, ticksOn } from '../support/engine.ts';
import { succeeds } from '../support/process.ts';

const { backtest, buildModel, fit, InputError, riskEvents } = library;
const bars = simulatedBars(300);
const OPTIONS = { models: ['gjr'], window: 250, workers: 1 };
const FLAGS = ['--model', 'gjr', '--window', '250'];

test('the exports are these, and stay', () => {
  assert.deepEqual(Object.keys(library), [
    'InputError',
    'backtest',
    'buildModel',
    'christoffersen',
    'fit',
    'riskEvents',
  ]);
});

test('the operator gives what `run` prints, for single inputs and for arrays', async () => {
  const inputs = [...barMessages(bars.slice(0, 299)), ...ticksOn(bars[299].date, [bars[299].close])];
  const { events } = await succeeds(['run', ...FLAGS], { input: jsonLines(inputs) });
  for (const source of [inputs, [[], inputs.slice(0, 100), [], inputs.slice(100)]]) {
    assertSameList(await lastValueFrom(from(source).pipe(riskEvents(OPTIONS), toArray())), events);
  }
  assertSameList(
    await lastValueFrom(from(inputs).pipe(riskEvents({ ...OPTIONS, keepOpen: true }), toArray())),
    events.filter(({ date, asOf }) => (date ?? asOf) !== bars[299].date),
  );
});

test('the operator answers a source that stays open, and rejects what JSON could not carry', async () => {
  const source = new Subject();
  const first = firstValueFrom(source.pipe(riskEvents()));
  source.next({ symbol: 'X', time: 1622548800000, price: NaN });
  assert.equal((await first).reason, 'invalid-price');
});

test('`backtest` gives what the command prints', async () => {
  const printed = JSON.parse(
    (await succeeds(['backtest', scratchFile('X.csv', barsCsv(bars)), '--json', ...FLAGS])).stdout,
  );
  assert.deepEqual((await backtest({ symbol: 'X', bars }, OPTIONS)).results, printed.results);
});

test('wrong arguments throw an InputError that names them', async () => {
  const isInputError = (pattern) => (error) => error instanceof InputError && pattern.test(error.message);
  assert.throws(() => riskEvents({ windw: 5 }), isInputError(/unknown option: windw/));
  assert.throws(() => buildModel('arch'), isInputError(/unknown filter/));
  assert.throws(() => fit(buildModel('gjr'), [0.01, NaN]), isInputError(/index 1/));
  assert.throws(() => fit('gjr', [0.01, 0.02]), isInputError(/at least 50/));
  assert.throws(
    () => fit('riskmetrics', new Array(60).fill(0.01)).forecast().var(99),
    isInputError(/99 is not a probability/),
  );
  await assert.rejects(
    backtest({ symbol: 'X', bars: bars.with(7, { ...bars[7], close: -1 }) }, OPTIONS),
    isInputError(/negative.*2010-01-08/),
  );
  await assert.rejects(
    backtest({ symbol: 'X', bars: [...bars, bars[9], { ...bars[7], close: 5 }] }, OPTIONS),
    isInputError(/2010-01-08 differs/),
  );
});
