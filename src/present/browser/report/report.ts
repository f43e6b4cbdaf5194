// A report's script: draws each series' chart, and shows the level, side and model that the reader chooses.
import { byId } from '../common/dom.js';
import { SeriesChart, type Choice } from './series-chart.js';

/** What fits an A4 or Letter page. */
const PRINT_WIDTH_PX = 700;

const limitChoice = byId('limit', HTMLSelectElement);
const modelChoice = byId('model', HTMLSelectElement);
const charts = new Map<Element, SeriesChart>();
/** Only charts near the window are drawn, so that a long report opens at once. */
const near = new Set<Element>();

function chosen(): Choice {
  const level = Number(limitChoice.selectedOptions[0].dataset.levelPlace);
  return { model: modelChoice.selectedIndex, limit: limitChoice.selectedIndex, level };
}

function draw(holders: Iterable<Element>): void {
  for (const holder of holders) charts.get(holder)?.draw(chosen());
}

function showChoice(): void {
  const choice = chosen();
  for (const name of ['limit', 'level'] as const)
    for (const part of document.querySelectorAll<HTMLElement>(`[data-${name}]`))
      part.hidden = Number(part.dataset[name]) !== choice[name];
  for (const name of document.querySelectorAll('.charted-model')) name.textContent = modelChoice.value;
  draw(near);
}

const watcher = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) near[isIntersecting ? 'add' : 'delete'](target);
    draw(near);
  },
  { rootMargin: '600px' },
);

/** All are unpacked beforehand, as printing does not wait. */
async function unpackCharts(): Promise<void> {
  for (const holder of document.querySelectorAll<HTMLElement>('[data-paths]')) {
    charts.set(holder, await SeriesChart.unpack(holder));
    watcher.observe(holder);
  }
  document.body.ariaBusy = 'false';
}

for (const choice of [limitChoice, modelChoice]) choice.addEventListener('change', showChoice);
addEventListener('beforeprint', () => {
  draw(charts.keys());
  for (const chart of charts.values()) chart.setWidth(PRINT_WIDTH_PX);
});
addEventListener('afterprint', () => charts.forEach((chart) => chart.setWidth(undefined)));
// A browser may restore the choices after the script has run.
addEventListener('pageshow', showChoice);
byId('choices', HTMLElement).hidden = false;
document.body.ariaBusy = 'true';
void unpackCharts();
