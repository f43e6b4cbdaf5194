import { isBreach, type SymbolReply } from '../../view/api.js';
import { countOf, DAY_MS, limitText, percentDecimalsFor } from '../../view/format.js';
import { byId, element, fill } from '../common/dom.js';
import { LimitChart, type LimitSeries } from '../common/limit-chart.js';
import { logReturnUnit } from '../common/unit.js';
import { flagsOf, isTooEarly, priceText, riskText } from './cells.js';

function seriesOf({ side, days, var: latestVar }: SymbolReply): LimitSeries {
  return {
    unit: logReturnUnit(percentDecimalsFor(latestVar)),
    side,
    epochDays: days.map(({ date }) => Date.parse(date) / DAY_MS),
    outcomes: days.map((day) => day.return),
    var: days.map((day) => day.var),
    es: days.map((day) => day.es),
    hitDays: days.flatMap(({ beyond }, i) => (isBreach(beyond) ? [i] : [])),
  };
}

function forecastText(reply: SymbolReply): string {
  if (reply.duplicated) return 'It has no figures, as its messages reach two partitions. Key them by symbol.';
  if (reply.var === null) return `${reply.model} has no forecast for it yet.`;
  const [atRisk, shortfall, volatility] = [reply.var, reply.es, reply.volatility].map((figure) =>
    riskText(figure, reply),
  );
  return (
    `For the trading day after ${reply.asOf}, ${limitText(reply)}, from ${reply.model}: ` +
    `VaR ${atRisk}, ES ${shortfall}, daily volatility ${volatility}. ` +
    `Price ${priceText(reply.price)}, limit ${priceText(reply.limitPrice)}.`
  );
}

function recordText(reply: SymbolReply): string {
  const { testedDays, exceedances, level, zone } = reply;
  if (!testedDays) return 'No day has been scored yet.';
  const due = Number((testedDays * (1 - level)).toFixed(2));
  return `Beyond VaR on ${exceedances} of the last ${countOf(testedDays, 'closed day')}, against ${due} due: ${isTooEarly(reply) ? 'too few days to tell' : `${zone} zone`}.`;
}

/** One symbol's forecast and chart. */
export class Detail {
  private readonly holder = byId('chart', HTMLElement);
  private chart: LimitChart | undefined;
  private drawn = { symbol: '', key: '' };

  show(symbol: string, reply: SymbolReply | undefined): void {
    byId('detail', HTMLElement).hidden = symbol === '';
    fill(byId('detail-title', HTMLElement), element('bdi', '', symbol));
    fill(byId('detail-flags', HTMLElement), ...(reply ? flagsOf(reply) : []));
    fill(
      byId('detail-forecast', HTMLElement),
      reply ? forecastText(reply) : 'This instance has no such symbol.',
    );
    fill(byId('detail-record', HTMLElement), reply ? recordText(reply) : '');
    this.holder.hidden = !reply?.days.length;
    if (reply?.days.length) this.draw(reply);
  }

  private draw(reply: SymbolReply): void {
    const { symbol, side, days } = reply;
    const key = JSON.stringify([symbol, side, days]);
    if (key === this.drawn.key) return;
    if (this.chart) this.chart.show(seriesOf(reply), symbol === this.drawn.symbol);
    else this.chart = new LimitChart(this.holder, seriesOf(reply));
    this.drawn = { symbol, key };
  }
}
