import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { DEFINITIONS } from '#src/settings/definitions.js';
import { loadSettings } from '#src/settings/load.js';
import { ROOT, scratchFile, slow, SP500 } from '../support/data.ts';
import { succeeds, tailwatch } from '../support/process.ts';

const fileOf = (settings) => scratchFile('settings.json', JSON.stringify(settings));

test('flags win over variables, and those over the file', () => {
  const settings = loadSettings({
    configFile: fileOf({ window: 300, seed: 5, refitEvery: 7 }),
    env: {
      TAILWATCH_WINDOW: '4e2',
      TAILWATCH_SEED: '6',
      TAILWATCH_MODELS: 'garch(2,1):t, gjr',
      TAILWATCH_TLS: 'false',
      TAILWATCH_TEST_DATA: 'x',
    },
    overrides: { seed: '8', levels: '0.9' },
  });
  const { window, seed, refitEvery, models, tls, levels } = settings;
  assert.deepEqual(
    [window, seed, refitEvery, models, tls, levels],
    [400, 8, 7, ['garch(2,1):t', 'gjr'], false, [0.9]],
  );
});

test('an unknown key or a bad value is refused by name', () => {
  const market = { name: 'mine', timeZone: 'UTC', open: '09:00', close: '17:00' };
  for (const [sources, message] of [
    [{ configFile: fileOf({ refit_every: 3 }) }, /unknown setting .*refit_every \(did you mean refitEvery/],
    [{ configFile: scratchFile('s.json', '{"__proto__":{"window":1}}') }, /unknown setting .*__proto__/],
    [{ configFile: fileOf({ window: null }) }, /window/],
    [{ configFile: fileOf({ window: { size: 5 } }) }, /window/],
    [{ configFile: fileOf({ levels: 0.99 }) }, /levels .* a list/],
    [{ configFile: fileOf({ markets: [{ ...market, holiday: [] }] }) }, /markets .* and no others/],
    [{ configFile: fileOf({ markets: [{ ...market, timeZone: 'Mars' }] }) }, /market "mine": "Mars"/],
    [{ configFile: fileOf({ markets: [{ ...market, open: '9h' }] }) }, /"9h" is not a time of day/],
    [{ env: { TAILWATCH_MODEL: 'gjr' } }, /TAILWATCH_MODEL \(did you mean TAILWATCH_MODELS/],
    [
      { env: { TAILWATCH_WINDOW: '1000days' } },
      /window \(TAILWATCH_WINDOW\) must be a whole number .* "1000days"/,
    ],
    [{ env: { TAILWATCH_WINDOW: '' } }, /window/],
    [{ env: { TAILWATCH_LEVELS: '0,99' } }, /levels/],
    [{ env: { TAILWATCH_LEVELS: '0.99,0.99' } }, /levels .* different/],
    [{ env: { TAILWATCH_TLS: 'no' } }, /tls .* true or false/],
    [{ env: { TAILWATCH_MARKET: 'mars' } }, /unknown market "mars"; choose from/],
    [{ env: { TAILWATCH_PRIMARY_MODEL: 'garch:t' } }, /primaryModel/],
    [{ env: { TAILWATCH_SASL_MECHANISM: 'plain' } }, /saslUsername/],
  ]) {
    assert.throws(() => loadSettings(sources), { name: 'InputError', message });
  }
});

test('no message about settings repeats a password', () => {
  for (const sources of [
    { configFile: scratchFile('s.json', '{"saslPassword": hunter2}') },
    { configFile: fileOf({ saslPassword: ['hunter2'] }) },
    { env: { TAILWATCH_BROKERS: 'me:hunter2@localhost:9092' } },
  ]) {
    assert.throws(
      () => loadSettings(sources),
      (error) => error.name === 'InputError' && !error.message.includes('hunter2'),
    );
  }
});

test('the example settings load, and the manual has a row for every setting', () => {
  assert.equal(loadSettings({ configFile: `${ROOT}config/example.json` }).market, 'us-equity');
  const manual = ['settings', 'inputs', 'horizon', 'books']
    .filter((page) => existsSync(`${ROOT}docs/${page}.md`))
    .map((page) => readFileSync(`${ROOT}docs/${page}.md`, 'utf8'))
    .join('');
  assert.deepEqual(
    Object.keys(DEFINITIONS).filter((name) => !manual.includes(`| \`${name}\` |`)),
    [],
  );
});

test('wrong usage exits with 2 and says why; help exits with 0 and has an example', slow(), async () => {
  for (const [args, message] of [
    [['bactest'], /Did you mean backtest/],
    [['backtest'], /missing required argument/],
    [['backtest', SP500, '--level', '99'], /levels/],
    [['backtest', SP500, '--window', '9000'], /has 5104 returns.*window of 9000/],
    [['fit', SP500, '--holdout', '-3'], /--holdout/],
    [['feed', SP500], /needs --brokers/],
    [['export', '--state', 'nowhere'], /no tailwatch state/],
    [['run', SP500, '--brokers', '127.0.0.1:1'], /not both/],
  ]) {
    const run = await tailwatch(args);
    assert.deepEqual([run.code, run.stdout], [2, '']);
    assert.match(run.stderr, message);
  }
  for (const command of ['demo', 'run', 'feed', 'export', 'bars', 'backtest', 'fit']) {
    assert.match(
      (await succeeds([command, '--help'])).stdout,
      new RegExp(`Examples:\n  tailwatch ${command}`),
    );
  }
});
