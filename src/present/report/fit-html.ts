import type { Law } from '../../distributions/law.js';
import { unitRisk, scaledRisk } from '../../engine/forecast/risk.js';
import { riskFigures } from '../../engine/state/risk-array.js';
import { modelRecords, type ModelOutcome } from '../../evaluation/outcomes.js';
import { reportOn } from '../../evaluation/report.js';
import type { FitStudy } from '../../fitting/fit-report.js';
import type { Day } from '../../market/time.js';
import { modelNamed } from '../../models/names.js';
import type { Settings } from '../../settings/definitions.js';
import { primaryModelOf } from '../../settings/rules.js';
import { countOf } from '../view/format.js';
import { reportDocument } from './document.js';
import { fitSection } from './fit-section.js';
import { html, type Html } from './html.js';
import { overview } from './overview.js';
import { seriesSection, spanText } from './series-section.js';

const NOT_RECALIBRATED = html`<p class="banner warn">
  <b>Not recalibrated.</b> Recalibration learns from a run's own forecasts, so it is applied nowhere in this
  report.
</p>`;

interface FittedSeries {
  readonly symbol: string;
  /** A day for each return. */
  readonly days: readonly Day[];
  readonly returns: Float64Array;
}

/** A fit's outcomes on the days from this index, as a backtest would have recorded them. */
function fittedOutcomes(
  study: FitStudy,
  returns: Float64Array,
  from: number,
  levels: readonly number[],
): ModelOutcome[] {
  const { lawOn, means, volatilities, pits } = study.path();
  let last: { law: Law; unit: number[] } | undefined;
  return Array.from(returns.subarray(from), (logReturn, i) => {
    const day = from + i;
    const law = lawOn(day);
    if (last?.law !== law) last = { law, unit: unitRisk(law, levels) };
    const risk = riskFigures(levels, scaledRisk(last.unit, means[day], volatilities[day]));
    return { model: study.report.model, return: logReturn, pit: pits[day], risk };
  });
}

function sampleNotice(days: readonly Day[], fittedDays: number): Html {
  const fitted = `${countOf(fittedDays, 'return')}, ${spanText(days.slice(0, fittedDays))}`;
  if (fittedDays === days.length)
    return html`<p class="banner warn">
      <b>In-sample.</b> Every verdict, score and chart here is of the very days that were fitted: ${fitted}.
      That flatters a model, and the more so the more parameters it has. For evidence about forecasts, use
      <code>--holdout</code> or <code>tailwatch backtest</code>.
    </p>`;
  return html`<p class="banner">
    <b>Held out.</b> The fit is on ${fitted}. The verdicts, ranking and charts of returns and PIT are of the
    ${countOf(days.length - fittedDays, 'day')} after those, with no refit.
  </p>`;
}

/** The fits must be of the same days. */
export function fitHtml(
  { symbol, days, returns }: FittedSeries,
  studies: readonly FitStudy[],
  settings: Settings,
): Promise<string> {
  const heldOutDays = studies[0].report.holdout?.days ?? 0;
  const fittedDays = days.length - heldOutDays;
  const [from, sample] = heldOutDays > 0 ? [fittedDays, 'held-out'] : [0, 'in-sample'];
  const records = studies.flatMap((study) =>
    modelRecords([study.report.model], fittedOutcomes(study, returns, from, settings.levels)),
  );
  const report = reportOn(symbol, records, settings.seed);
  const paths = { days: days.slice(from), returns: returns.subarray(from), models: records };
  return reportDocument({
    title: `Fit of ${symbol}, ${sample}`,
    lead: [
      sampleNotice(days, fittedDays),
      records.some(({ model }) => modelNamed(model).isRecalibrated) && NOT_RECALIBRATED,
    ],
    sections: [overview([report], sample), seriesSection(0, report, paths, sample), studies.map(fitSection)],
    report,
    chartedModel: primaryModelOf(settings),
  });
}
