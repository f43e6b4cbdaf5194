// A Pareto front: the likelihood that each member gives up, against its calibration.
import type { FrontMember } from '../../fitting/fit-report.js';
import { countOf, fixedText } from '../view/format.js';
import { html, type Html } from './html.js';

const FRAME = { left: 66, right: 400, top: 12, bottom: 210 };
const OBJECTIVE_TITLES = { a2: 'A²', tailA2: 'Tail A²' };

type Objective = keyof typeof OBJECTIVE_TITLES;

interface Axis {
  readonly ticks: readonly { readonly text: string; readonly at: string }[];
  place(value: number): string;
}

/** Round ticks that enclose the values. */
function axisOf(values: readonly number[], from: number, to: number): Axis {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const roughStep = (most - least || Math.abs(most) || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(roughStep));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= roughStep) ?? 10);
  const first = Math.floor(least / step);
  const steps = Math.max(1, Math.ceil(most / step) - first);
  const place = (value: number): string => (from + ((to - from) * (value / step - first)) / steps).toFixed(1);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const ticks = Array.from({ length: steps + 1 }, (_, i) => (first + i) * step);
  return { place, ticks: ticks.map((tick) => ({ text: fixedText(tick, decimals), at: place(tick) })) };
}

function frontChart(
  front: readonly FrontMember[],
  objective: Objective,
  sample: 'inSample' | 'holdout',
): Html {
  const { left, right, top, bottom } = FRAME;
  const points = front
    .map((member, i) => ({
      givenUp: front[0][sample].logLikelihood - member[sample].logLikelihood,
      score: member[sample][objective],
      isChosen: member.chosen,
      isLikeliest: i === 0,
    }))
    .filter(({ givenUp, score }) => Number.isFinite(givenUp + score));
  const title = sample === 'inSample' ? 'On the fitted days' : 'The same members on the held-out days';
  if (points.length === 0)
    return html`<figure><figcaption>${title}: no member has finite scores</figcaption></figure>`;
  const x = axisOf(
    points.map(({ givenUp }) => givenUp),
    left,
    right,
  );
  const y = axisOf(
    points.map(({ score }) => score),
    bottom,
    top,
  );
  const dots = (kind: string, radius: number, shown: typeof points): Html[] =>
    shown.map(
      ({ givenUp, score }) =>
        html`<circle class="${kind}" cx="${x.place(givenUp)}" cy="${y.place(score)}" r="${radius}" />`,
    );
  return html`<figure>
    <figcaption>${title}</figcaption>
    <svg viewBox="0 0 420 250" role="img" aria-label="Pareto front. ${title}">
      ${x.ticks.map(({ text, at }) => html`<path class="grid" d="M${at} ${top}V${bottom}" /><text x="${at}" y="${bottom + 18}" text-anchor="middle">${text}</text>`)}
      ${y.ticks.map(({ text, at }) => html`<path class="grid" d="M${left} ${at}H${right}" /><text x="${left - 10}" y="${at}" dy="4" text-anchor="end">${text}</text>`)}
      <text x="${(left + right) / 2}" y="246" text-anchor="middle">Log-likelihood given up</text>
      <text transform="translate(11 ${(top + bottom) / 2}) rotate(-90)" text-anchor="middle">
        ${OBJECTIVE_TITLES[objective]}, lower is better
      </text>
      ${dots('member', 2.5, points)}${dots(
        'likeliest',
        7,
        points.filter(({ isLikeliest }) => isLikeliest),
      )}${dots(
        'chosen',
        5,
        points.filter(({ isChosen }) => isChosen),
      )}
    </svg>
  </figure>`;
}

export function frontCharts(front: readonly FrontMember[], objective: Objective): Html {
  return html`<div class="whole">
    <h3>Pareto front, ${countOf(front.length, 'member')}</h3>
    <p class="note">
      Each dot is a fit that trades likelihood for calibration. The ring is the one with the best likelihood,
      and the large blue dot the one chosen.
    </p>
    <div class="fronts">
      ${frontChart(front, objective, 'inSample')}${front[0].holdout.days > 0 && frontChart(front, objective, 'holdout')}
    </div>
  </div>`;
}
