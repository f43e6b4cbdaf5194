// Single fits, each from its own starting values, beside arch's on the same windows.
import { seriesOfBars } from '../../src/engine/state/days.js';
import { fitModel } from '../../src/fitting/fit-model.js';
import { DEFAULT_SEARCH } from '../../src/fitting/pareto-fit.js';
import { modelNamed } from '../../src/models/names.js';
import { sliceSeries, type ReturnSeries } from '../../src/models/series.js';
import { readSeries } from '../data.js';
import { archFits, type ArchFits } from './fits-arch.js';
import type { Row } from './row.js';

const WINDOW_DAYS = 1000;
const DAYS_BETWEEN_WINDOWS = 50;
const COLD_MODELS = ['garch:normal:mle', 'gjr:t:mle', 'gjr:skewt:mle'];
const YARDSTICK_MODEL = 'gjr:t:mle';
const REFITS = { garch: 'Pareto', gjr: 'Pareto', 'kernel-garch': 'kernel' };
/** Ours are repeated for this long, once to let the compiler settle and once to be timed. */
const LEAST_TIMED_MS = 1000;
/** arch lets persistence reach 1, where ours stays a millionth below. */
const LIKELIHOOD_SLACK = 0.002;

function logLikelihoodOf(model: string, window: ReturnSeries): number {
  const result = fitModel(modelNamed(model), window, DEFAULT_SEARCH);
  if (!result.accepted) throw new Error(`a fit of ${model} was refused: ${result.reason}`);
  return result.fit.logLikelihood;
}

function msPerFit(model: string, windows: readonly ReturnSeries[]): number {
  const timed = (): number => {
    const startMs = performance.now();
    for (let fits = windows.length; ; fits += windows.length) {
      for (const window of windows) logLikelihoodOf(model, window);
      const spentMs = performance.now() - startMs;
      if (spentMs >= LEAST_TIMED_MS) return spentMs / fits;
    }
  };
  timed();
  return timed();
}

function likelihoodNote(model: string, windows: readonly ReturnSeries[], peer: ArchFits): string {
  const leads = windows.map((window, i) => logLikelihoodOf(model, window) - peer.logLikelihoods[i]);
  const least = Math.min(...leads);
  if (!(least > -LIKELIHOOD_SLACK))
    throw new Error(`a fit of ${model} has a log-likelihood ${-least} below arch's`);
  return `arch ${peer.version}; log-likelihood less arch's on ${leads.length} windows: ${least.toExponential(1)} to ${Math.max(...leads).toExponential(1)}`;
}

export async function singleFitRows(path: string): Promise<Row[]> {
  const days = seriesOfBars((await readSeries(path))[0].bars);
  const windows: ReturnSeries[] = [];
  for (let end = WINDOW_DAYS; end <= days.returns.length; end += DAYS_BETWEEN_WINDOWS)
    windows.push(sliceSeries(days, end - WINDOW_DAYS, end));
  const returns = windows.map((window) => window.returns);
  const timedBeside = (model: string, peer: ArchFits): Pick<Row, 'ours' | 'peer' | 'unit' | 'ratio'> => {
    const ours = msPerFit(model, windows);
    return { ours, peer: peer.msPerFit, unit: 'ms', ratio: peer.msPerFit / ours };
  };

  const coldRows = COLD_MODELS.map((model) => {
    const peer = archFits(model, returns);
    const note = likelihoodNote(model, windows, peer);
    return { work: `One cold fit, ${model}`, ...timedBeside(model, peer), must: 30, aim: 100, note };
  });
  const yardstick = archFits(YARDSTICK_MODEL, returns);
  const refitRows = Object.entries(REFITS).map(([model, kind]) => ({
    work: `One ${kind} refit, ${model}`,
    ...timedBeside(model, yardstick),
    must: 0.5,
    aim: 2,
    note: 'beside one GJR t fit of arch',
  }));
  return [...coldRows, ...refitRows];
}
