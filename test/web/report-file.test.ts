import assert from 'node:assert/strict';
import { linkSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { checkReportPath } from '#src/present/report/report-file.js';
import { percentDecimalsFor } from '#src/present/view/format.js';
import { packColumn, unpackColumn } from '#src/present/view/packed-paths.js';
import { scratchFile, scratchFolder, slow } from '../support/data.ts';
import { tailwatch } from '../support/process.ts';

test('a report may not replace an input under any name, nor other data, nor go where it cannot be written', async () => {
  const input = scratchFile('prices.csv', 'date,close\n');
  const beside = (name) => join(dirname(input), name);
  symlinkSync(input, beside('soft.html'));
  linkSync(input, beside('hard.html'));
  for (const [path, message] of [
    [input, /would overwrite .*prices.csv, which this command uses/],
    [beside('soft.html'), /would overwrite .*prices.csv/],
    [beside('hard.html'), /would overwrite .*prices.csv/],
    [beside('forecasts.html'), /would overwrite .*forecasts.html/],
    [scratchFile('other.csv', 'date,close\n'), /only a file named .html/],
    [beside('missing/report.html'), /cannot write .*no such file or folder/],
    [scratchFolder(), /cannot write .*it is a folder/],
    ['-', /needs the name of a file/],
  ]) {
    await assert.rejects(checkReportPath(path, [input, beside('forecasts.html')]), {
      name: 'InputError',
      message,
    });
  }
});

test('checking a path leaves no file, and an earlier report as it was', async () => {
  const earlier = scratchFile('earlier.html', 'kept');
  for (const path of [earlier, join(dirname(earlier), 'new.html')]) await checkReportPath(path, []);
  assert.deepEqual(
    [readdirSync(dirname(earlier)), readFileSync(earlier, 'utf8')],
    [['earlier.html'], 'kept'],
  );
});

test('both commands check the path before they read a price', slow(), async () => {
  const input = scratchFile('unreadable.csv', 'nonsense');
  for (const run of await Promise.all(
    ['backtest', 'fit'].map((command) => tailwatch([command, input, '--html', input])),
  )) {
    assert.deepEqual([run.code, run.stdout], [2, '']);
    assert.match(run.stderr, /--html would overwrite/);
  }
});

test("a chart's figures keep the digits shown, with no drift, and what is not a number stays unknown", () => {
  const values = [0.00004, 0.00008, 0.00012, NaN, -0.03126, Infinity, 0.5];
  for (const guide of [undefined, [3, 0, 7, 9, -4, null, 1000]]) {
    const restored = unpackColumn(JSON.parse(JSON.stringify(packColumn(values, 1e4, guide))), 1e4, guide);
    assert.deepEqual(restored, [0, 0.0001, 0.0001, null, -0.0313, null, 0.5]);
  }
  assert.deepEqual([0.3, 0.002, 0.0004, 0.00002, null].map(percentDecimalsFor), [2, 2, 3, 4, 2]);
});
