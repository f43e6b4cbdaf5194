import type { FitReport, FrontMember, SampleScores } from '../../fitting/fit-report.js';
import { modelNamed } from '../../models/names.js';
import { parameterRows } from '../figures/parameters.js';
import { shortPercentText } from '../view/format.js';
import { tableText } from './table.js';

const MOST_FRONT_ROWS = 10;

function hitRateTable(inSample: SampleScores, holdout: SampleScores): string {
  const rows = holdout.hitRates.map(({ probability, long, short }, i) =>
    [probability, inSample.hitRates[i].long, inSample.hitRates[i].short, long, short].map(shortPercentText),
  );
  return tableText(['hits due', 'fitted long', 'fitted short', 'held-out long', 'held-out short'], rows);
}

function frontTable(model: string, front: readonly FrontMember[]): string {
  // A mixer's training stops early, or has a prior, so it ends on no maximum of the likelihood.
  const first = modelNamed(model).mixer ? 'best likelihood' : 'maximum likelihood';
  const stride = Math.ceil(front.length / MOST_FRONT_ROWS);
  const figures = ({ logLikelihood, a2, tailA2 }: SampleScores): string[] => [
    logLikelihood.toFixed(2),
    a2.toFixed(3),
    tailA2.toFixed(3),
  ];
  const rows = front.flatMap(({ chosen, inSample, holdout }, i) => {
    if (!chosen && i % stride !== 0 && i !== front.length - 1) return [];
    const hits = holdout.hitRates.map(({ long }) => shortPercentText(long));
    return [
      [
        String(i + 1),
        ...figures(inSample),
        ...figures(holdout),
        ...hits,
        chosen ? 'chosen' : i === 0 ? first : '',
      ],
    ];
  });
  const dues = front[0].holdout.hitRates.map(({ probability }) => shortPercentText(probability));
  const title = `Pareto front, ${rows.length} of ${front.length} members, with their held-out hit rates on the long side`;
  return `${title}\n${tableText(['', 'fitted log-lik', 'A²', 'tail A²', 'held-out log-lik', 'A²', 'tail A²', ...dues, ''], rows)}`;
}

export function fitTable(symbol: string, report: FitReport): string {
  const { model, selected, observations, logLikelihood, members = [], inSample, holdout, front } = report;
  const chosen = selected === undefined ? '' : `\nBIC chose ${selected}`;
  const parameters = tableText(
    ['parameter', 'value', 'std error', 'robust'],
    parameterRows(report.params, report.standardErrors),
  );
  const sections = [
    `${model} on ${symbol}: ${observations} returns, log-likelihood ${logLikelihood.toFixed(3)}${chosen}\n${parameters}`,
  ];
  for (const member of members) {
    const rows = parameterRows(member.params).map((row) => row.slice(0, 2));
    sections.push(`Member ${member.model}\n${tableText(['parameter', 'value'], rows)}`);
  }
  if (inSample && holdout) {
    const title = `Held out: ${holdout.days} returns, log-likelihood ${holdout.logLikelihood.toFixed(3)}, A² ${holdout.a2.toFixed(3)}`;
    sections.push(`${title}\n${hitRateTable(inSample, holdout)}`);
  }
  if (front) sections.push(frontTable(model, front));
  return sections.join('\n\n');
}
