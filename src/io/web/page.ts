import { formatDay } from '../../market/time.js';
import { primaryModelOf } from '../../settings/rules.js';
import type { Monitor } from '../metrics/monitor.js';
import type { SymbolSnapshot } from '../metrics/snapshot.js';

const MOST_ROWS = 500;
const HEADINGS = [
  'Symbol',
  'Last close',
  'Price',
  'Loss today',
  'VaR',
  'ES',
  'Volatility',
  'Exceedances',
  'Coverage p',
  '',
];

const STYLE = `
  body { font: 15px system-ui, sans-serif; margin: 2rem; color: #1c2430 }
  table { border-collapse: collapse; font-variant-numeric: tabular-nums }
  th, td { padding: .4rem .9rem; text-align: right; border-bottom: 1px solid #dde2e8 }
  th:first-child, td:first-child, td:last-child { text-align: left }
  .breach { background: #fde3e1 }
  .banner { background: #fff3cd; padding: .5rem .9rem; width: fit-content }`;

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function percent(fraction: number | undefined): string {
  return fraction !== undefined && Number.isFinite(fraction) ? `${(100 * fraction).toFixed(2)}%` : '–';
}

function row({ symbol, price, previousClose, daily }: SymbolSnapshot, primary: string): string {
  const model = daily.models.find(({ name }) => name === primary);
  const limit = model?.limits[0];
  const loss = Math.log(previousClose / price);
  const isBreached = limit !== undefined && loss > limit.var;
  const cells = [
    symbol,
    Number.isFinite(daily.asOf) ? formatDay(daily.asOf) : '–',
    Number.isFinite(price) ? price.toPrecision(6) : '–',
    ...[loss, limit?.var, limit?.es, model?.volatility].map(percent),
    limit?.days ? `${limit.exceedances} in ${limit.days} days` : '–',
    limit?.tests?.cc.pValue.toFixed(3) ?? '–',
    isBreached
      ? 'beyond VaR'
      : model?.fallback
        ? 'RiskMetrics stands in'
        : model?.warmingUp
          ? 'warming up'
          : '',
  ];
  return `<tr${isBreached ? ' class="breach"' : ''}>${cells.map((text) => `<td>${escapeHtml(text)}</td>`).join('')}</tr>`;
}

export function renderPage(monitor: Monitor): string {
  const primary = primaryModelOf(monitor.settings);
  const snapshots = monitor.snapshots();
  const problem = monitor.health.notReady();
  const banners = [
    monitor.isSimulated && 'Simulated market, fast-forwarded. These are not real prices.',
    problem !== undefined && `Not ready: ${problem}.`,
    snapshots.length === 0 && 'No symbol has been seen yet.',
    snapshots.length > MOST_ROWS && `The first ${MOST_ROWS} of ${snapshots.length} symbols.`,
  ].filter((text) => text !== false);
  const level = Number((100 * monitor.settings.levels[0]).toFixed(4));

  return `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta http-equiv="refresh" content="2">
<title>tailwatch</title><style>${STYLE}</style>
<h1>tailwatch</h1>
${banners.map((text) => `<p class="banner">${escapeHtml(text)}</p>`).join('')}
<p>One-day ${level}% figures for a long position, from <code>${escapeHtml(primary)}</code>, as log returns.
Every model, level and side is in <a href="metrics">the metrics</a>.</p>
<table><tr>${HEADINGS.map((heading) => `<th>${heading}</th>`).join('')}</tr>
${snapshots
  .slice(0, MOST_ROWS)
  .map((snapshot) => row(snapshot, primary))
  .join('\n')}
</table></html>
`;
}
