// `node dist/bench/speed/fits-main.js [single] [daily] [workers] [--cpu]`: the rows of fits and backtests alone.
import { parseArgs } from 'node:util';
import { tableText } from '../../src/cli/table.js';
import { runBench } from '../data.js';
import { FIT_PARTS, fitRows } from './fits.js';

await runBench(async () => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { cpu: { type: 'boolean' } },
  });
  if (!positionals.every((part) => FIT_PARTS.some((known) => known === part)))
    throw new Error(`choose from ${FIT_PARTS.join(', ')}`);
  const rows = await fitRows(positionals.length > 0 ? positionals : FIT_PARTS, values.cpu ? 'cpu' : 'wall');
  console.log(
    tableText(
      ['work', 'ours', 'peer', 'ratio', 'must', 'aim', 'note'],
      rows.map(({ work, ours, peer, unit, ratio, must, aim, note = '' }) => [
        work,
        ...[ours, peer].map((time) => `${time.toPrecision(3)} ${unit}`),
        ratio.toPrecision(3),
        String(must),
        String(aim),
        note,
      ]),
    ),
  );
});
