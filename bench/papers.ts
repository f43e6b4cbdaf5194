// `npm run bench:papers [-- STUDY...] [--folder FOLDER]`: published figures beside ours.
import { parseArgs } from 'node:util';
import { dataFolder, runBench } from './data.js';
import { carney } from './papers/carney.js';
import { experts } from './papers/experts.js';
import { hernandezLobato } from './papers/hernandez-lobato.js';
import { lepeltier } from './papers/lepeltier.js';
import { sermpinis } from './papers/sermpinis.js';

const STUDIES = new Map([
  ['sermpinis', sermpinis],
  ['carney', carney],
  ['lepeltier', lepeltier],
  ['hernandez-lobato', hernandezLobato],
  ['experts', experts],
]);

await runBench(async () => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { folder: { type: 'string' } },
  });
  for (const name of positionals.length > 0 ? positionals : STUDIES.keys()) {
    const study = STUDIES.get(name);
    if (study === undefined)
      throw new Error(`unknown study "${name}"; choose from ${[...STUDIES.keys()].join(', ')}`);
    console.log(`\n== ${name} ==`);
    await study(dataFolder(values.folder, 'papers'));
  }
});
