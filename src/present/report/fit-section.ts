// One model's parameters, and its Pareto front if it has one.
import type { FitReport, FitStudy } from '../../fitting/fit-report.js';
import { modelNamed } from '../../models/names.js';
import { countOf, fixedText, UNKNOWN } from '../view/format.js';
import { frontCharts } from './front-charts.js';
import { html, nameHtml, type Html } from './html.js';
import { figureCell, tableHtml } from './tables.js';

function precisionCell(value: number | null | undefined, digits: number): Html {
  return figureCell(Number.isFinite(value) ? value?.toPrecision(digits).replace(/^-/, '−') : UNKNOWN);
}

function parameterTable(params: FitReport['params'], errors: FitReport['standardErrors'] = {}): Html {
  const errorsOf = new Map(Object.entries(errors));
  const kinds = errorsOf.size > 0 ? (['hessian', 'robust'] as const) : [];
  const rows = Object.entries(params).map(([name, value]) => ({
    head: name,
    cells: [precisionCell(value, 6), ...kinds.map((kind) => precisionCell(errorsOf.get(name)?.[kind], 3))],
  }));
  if (rows.length === 0) return html`<p>It has no parameter to fit.</p>`;
  return tableHtml(
    ['Parameter', 'Value', ...kinds.map((kind) => (kind === 'robust' ? 'Robust' : 'Standard error'))],
    rows,
  );
}

export function fitSection(study: FitStudy): Html {
  const {
    model,
    selected,
    observations,
    logLikelihood,
    params,
    standardErrors,
    members = [],
    holdout,
  } = study.report;
  const { method } = modelNamed(model);
  const front = study.front();
  const facts = [
    `Log-likelihood ${fixedText(logLikelihood, 3)} on the ${countOf(observations, 'fitted return')}`,
    holdout && `, and ${fixedText(holdout.logLikelihood, 3)} on the ${holdout.days} held out`,
    '. Parameters are for returns as fractions.',
    selected && ` BIC chose ${selected}.`,
    front && ' Standard errors are those of the maximum-likelihood estimate.',
  ];
  return html`<section class="fit">
    <div class="whole">
      <h2>Parameters of ${nameHtml(model)}</h2>
      <p class="muted">${facts}</p>
      ${parameterTable(params, standardErrors)}
    </div>
    ${members.map(
      (member) =>
        html`<div class="whole">
          <h3>Member ${nameHtml(member.model)}</h3>
          ${parameterTable(member.params)}
        </div>`,
    )}
    ${front && frontCharts(front, method === 'pareto-paper' ? 'a2' : 'tailA2')}
  </section>`;
}
