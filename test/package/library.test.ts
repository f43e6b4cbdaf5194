import assert from 'node:assert/strict';
import { test } from 'node:test';
import { firstValueFrom, from, lastValueFrom, Subject, toArray } from 'rxjs';
import * as library from '#src/index.js';
import { assertSameList } from '../support/assertions.ts';
import { barsCsv, jsonLines, scratchFile, simulatedBars, slow } from '../support/data.ts';
import { barMessages, ticksOn } from '../support/engine.ts';
import { succeeds } from '../support/process.ts';

const { backtest, buildModel, compare, evaluate, fit, InputError, riskEvents } = library;
const bars = simulatedBars(300);
const OPTIONS = { models: ['gjr'], window: 250, workers: 1 };
const FLAGS = ['--model', 'gjr', '--window', '250'];

test('the exports are these, and stay', () => {
  assert.deepEqual(Object.keys(library), [
    'InputError',
    'backtest',
    'buildModel',
    'christoffersen',
    'compare',
    'evaluate',
    'fit',
    'fitMultivariateGarch',
    'riskEvents',
  ]);
});

test('the operator gives what `run` prints, for single inputs and for arrays', slow(), async () => {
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

test('`backtest` gives what the command prints', slow(), async () => {
  const printed = JSON.parse(
    (await succeeds(['backtest', scratchFile('X.csv', barsCsv(bars)), '--json', ...FLAGS])).stdout,
  );
  const { results, distributions, comparisons } = await backtest({ symbol: 'X', bars }, OPTIONS);
  assert.deepEqual({ results, distributions, comparisons }, printed);
});

test("`evaluate` and `compare` on a backtest's outcomes give that backtest's results", async () => {
  const models = ['riskmetrics', 'riskmetrics:t(6)'];
  const done = await backtest({ symbol: 'X', bars }, { ...OPTIONS, models, levels: [0.9], seed: 5 });
  const column = (name, read) => done.outcomes.filter(({ model }) => model === name).map(read);
  const shortSide = (model) => ({
    var: column(model, ({ risk }) => risk[1].var),
    es: column(model, ({ risk }) => risk[1].es),
    pit: column(model, ({ pit }) => pit),
  });
  const returns = column(models[0], (outcome) => outcome.return);
  const limit = { level: 0.9, side: 'short' };
  const { distribution, ...assessment } = evaluate(returns, shortSide(models[1]), { ...limit, seed: 5 });
  assert.deepEqual({ symbol: 'X', model: models[1], ...limit, ...assessment }, done.results[3]);
  assert.deepEqual(distribution, done.distributions[1].tests);
  const byModel = Object.fromEntries(models.map((model) => [model, shortSide(model)]));
  assert.deepEqual(
    { symbol: 'X', ...limit, ...compare(returns, byModel, { ...limit, seed: 5 }) },
    done.comparisons[1],
  );
});

test('`evaluate` and `compare` refuse what they would misread', () => {
  const returns = [0.01, -0.03];
  const sound = { var: [0.02, 0.02] };
  const options = { level: 0.99 };
  for (const [call, message] of [
    [() => evaluate(returns, sound), /options must be an object/],
    [() => evaluate(returns, sound, {}), /level undefined/],
    [() => evaluate(returns, sound, { level: 0.01 }), /levels .*0\.01/],
    [() => evaluate(returns, sound, { ...options, side: 'left' }), /side "left"/],
    [() => evaluate(returns, sound, { ...options, sied: 'short' }), /"sied"/],
    [() => evaluate(returns, { ...sound, ES: [0.03, 0.03] }, options), /"ES"/],
    [() => evaluate([], { var: [] }, options), /returns is empty/],
    [() => evaluate(returns, { var: 0.02 }, options), /var must be a list/],
    [() => evaluate(returns, { var: [0.02] }, options), /var has 1 entries for 2/],
    [() => evaluate([0.01, null], sound, options), /returns at index 1/],
    [() => evaluate(returns, { var: [0.02, -0.02] }, options), /index 1, var -0.02 is negative/],
    [() => evaluate(returns, { ...sound, pit: [0.5, 50] }, options), /pit at index 1/],
    [() => compare(returns, { a: sound }, options), /two or more/],
    [() => compare(returns, { a: sound, b: { var: [2, 2] } }, options), /^b: .*percentage/],
  ])
    assert.throws(
      call,
      (error) => error instanceof InputError && message.test(error.message),
      String(message),
    );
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
