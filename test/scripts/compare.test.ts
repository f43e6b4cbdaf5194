import assert from 'node:assert/strict';
import { test } from 'node:test';
import { firstDifference } from '#scripts/compare/difference.js';

const FORECAST =
  '{"type":"forecast","id":"f1","risk":[{"level":0.99,"var":0.0231},{"level":0.95,"var":0.0152}]}\n';
const BAR = '{"type":"bar","id":"b1","close":100}\n';
const EVENTS = BAR + FORECAST;

const differ =
  (format, release) =>
  (checkout, ...accepted) =>
    firstDifference({ format, release, checkout }, accepted);
const events = differ('events', EVENTS);

test('one digit is a difference, and is pointed at', () => {
  assert.equal(events(EVENTS), undefined);
  const [place, release, checkout, pointer] = events(EVENTS.replace('0.0152', '0.0153')).split('\n');
  assert.equal(place, `line 2, column ${FORECAST.indexOf('2}]') + 1}, event f1`);
  assert.deepEqual(
    [release, checkout].map((line) => line[pointer.indexOf('^')]),
    ['2', '3'],
  );
});

test('bytes count, even where the JSON means the same', () => {
  for (const other of [
    EVENTS.replace('100', '1e2'),
    EVENTS.replace(',', ', '),
    EVENTS.trimEnd(),
    FORECAST + BAR,
    BAR,
    EVENTS + BAR,
  ])
    assert.match(events(other), /^line \d/);
});

test('empty output never passes', () => {
  assert.equal(differ('events', '')(''), 'the release gave no output');
  assert.equal(events('\n'), 'the checkout gave no output');
});

test('an added field is accepted only at its own place, and hides nothing else', () => {
  const added = { kind: 'added-field', of: 'forecast', path: 'risk.money' };
  const withMoney = EVENTS.replaceAll('"var"', '"money":5,"var"');
  assert.match(events(withMoney), /^line 2/);
  assert.equal(events(withMoney, added), undefined);
  assert.match(events(withMoney.replace('0.0231', '0.0232'), added), /^line 2/);
  assert.match(events(withMoney, { ...added, of: 'bar' }), /^line 2/);
  assert.match(events(EVENTS.replace('"risk"', '"money":5,"risk"'), added), /^line 2/);
});

test('a released field can be declared corrected, but not added', () => {
  const [other, field] = [EVENTS.replace('100', '101'), { of: 'bar', path: 'close' }];
  assert.equal(events(other, { kind: 'corrected-field', ...field }), undefined);
  assert.match(events(other, { kind: 'added-field', ...field }), /^line 1/);
});

test('an added type of event is accepted, unless the release has it', () => {
  assert.equal(
    events(`${BAR}{"type":"stress"}\n${FORECAST}`, { kind: 'added-event', type: 'stress' }),
    undefined,
  );
  assert.match(events(EVENTS, { kind: 'added-event', type: 'bar' }), /^line 1/);
});

test('a field added to a backtest is accepted', () => {
  const printed = (result) => `${JSON.stringify({ results: [result] }, null, 2)}\n`;
  const backtest = differ('backtest', printed({ days: 250 }));
  const added = { kind: 'added-field', of: 'backtest', path: 'results.zone' };
  assert.equal(backtest(printed({ days: 250, zone: 'green' }), added), undefined);
  assert.match(backtest(printed({ days: 251, zone: 'green' }), added), /^line 4/);
});

test('an added metric is accepted by its whole name', () => {
  const metric = (name) => `# HELP ${name} Help.\n# TYPE ${name} gauge\n${name}{symbol="A"} 1\n\n`;
  const metrics = differ('metrics', metric('var') + metric('es'));
  const added = { kind: 'added-series', name: 'stress' };
  assert.equal(metrics(metric('var') + metric('stress') + metric('es'), added), undefined);
  assert.match(metrics(metric('var') + metric('stress_loss') + metric('es'), added), /^line 5/);
});

test('an added series of a released metric is accepted by its labels', () => {
  const metric = (...reasons) =>
    `# HELP bad Help.\n${reasons.map((reason) => `bad{reason="${reason}"} 0\n`).join('')}`;
  const metrics = differ('metrics', metric('late'));
  const added = { kind: 'added-series', name: 'bad{reason="new"}' };
  assert.equal(metrics(metric('late', 'new'), added), undefined);
  assert.match(metrics(metric('late', 'newer'), added), /^line 3/);
});
