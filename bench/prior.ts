// `npm run bench:prior [-- FOLDER]`: the common weights in src/models/filters/har/prior.ts, from one regression over all series.
import { seriesOfBars } from '../src/engine/state/days.js';
import type { DailySeries } from '../src/market/series.js';
import { FEATURES, featuresOf, volatilityReadings } from '../src/models/filters/har/features.js';
import { crossProducts, gammaRegression } from '../src/numerics/gamma-regression.js';
import { mean } from '../src/numerics/moments.js';
import { closesOnly, dataFolder, lastRows, readFolder, runBench } from './data.js';

const ROWS = 5001;
/** These days set the starting levels, so the features know them in advance. */
const SKIPPED_DAYS = 250;

function commonWeights(all: readonly DailySeries[]): string {
  const width = FEATURES.length;
  const pieces = all.map(({ bars }) => {
    const series = seriesOfBars(bars);
    const { levels, rows } = featuresOf(series, SKIPPED_DAYS);
    const targets = volatilityReadings(series)
      .map((reading, t) => reading / levels[t])
      .slice(SKIPPED_DAYS);
    const kept = rows.slice(SKIPPED_DAYS * width, -width);
    // Each series has a height of its own, which must not pass for the effect of a feature.
    const centres = FEATURES.map((_, i) =>
      i === 0 ? 0 : mean(targets.map((_target, t) => kept[t * width + i])),
    );
    const height = mean(targets);
    return {
      rows: [...kept.map((value, at) => value - centres[at % width])],
      targets: [...targets.map((target) => target / height)],
    };
  });
  const rows = Float64Array.from(pieces.flatMap((piece) => piece.rows));
  const targets = Float64Array.from(pieces.flatMap((piece) => piece.targets));
  const vague = {
    centre: FEATURES.map(() => 0),
    precision: FEATURES.map((a) => FEATURES.map((b) => Number(a === b))),
  };
  const [, ...weights] = gammaRegression(rows, crossProducts(rows, width), targets, vague);
  return `[0, ${weights.map((weight) => Number(weight.toFixed(2))).join(', ')}]`;
}

await runBench(async () => {
  const all = (await readFolder(dataFolder(process.argv.at(2), 'panel'))).map((series) =>
    lastRows(series, ROWS),
  );
  console.log(`export const WITH_RANGES = ${commonWeights(all)};`);
  console.log(`export const WITH_CLOSES_ONLY = ${commonWeights(all.map(closesOnly))};`);
});
