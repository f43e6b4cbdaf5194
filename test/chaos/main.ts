// `npm run test:chaos [-- --seed N --faults N]`
import { parseArgs } from 'node:util';
import { runChaos } from './chaos.ts';

const { values } = parseArgs({
  options: { seed: { type: 'string', default: '1' }, faults: { type: 'string', default: '54' } },
});
const events = await runChaos({
  seed: Number(values.seed),
  faults: Number(values.faults),
  report: console.log,
});
console.log(
  `After ${values.faults} faults, all ${events} committed events equal those of an undisturbed run.`,
);
