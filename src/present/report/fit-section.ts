// One model's parameters, and its Pareto front if it has one.
import type { FitReport, FitStudy } from '../../fitting/fit-report.js';
import { modelNamed } from '../../models/names.js';
import { parameterRows } from '../figures/parameters.js';
import { countOf, fixedText } from '../view/format.js';
import { frontCharts } from './front-charts.js';
import { html, nameHtml, type Html } from './html.js';
import { figureCell, tableHtml } from './tables.js';

function parameterTable(params: FitReport['params'], errors: FitReport['standardErrors'] = {}): Html {
  const headings = Object.keys(errors).length > 0 ? ['Value', 'Standard error', 'Robust'] : ['Value'];
  const rows = parameterRows(params, errors).map(([head, ...texts]) => ({
    head,
    cells: headings.map((_, i) => figureCell(texts[i].replace(/^-/, '−'))),
  }));
  return rows.length > 0
    ? tableHtml(['Parameter', ...headings], rows)
    : html`<p>It has no parameter to fit.</p>`;
}

export function fitSection(study: FitStudy): Html {
  const { model, selected, observations, logLikelihood, members = [], holdout } = study.report;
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
      ${parameterTable(study.report.params, study.report.standardErrors)}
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
