import type { SymbolReply } from '../../view/api.js';
import { limitText, percentDecimalsFor } from '../../view/format.js';
import { byId, element, fill } from '../common/dom.js';
import type { LimitSeries } from '../common/limit-chart.js';
import { logReturnUnit } from '../common/unit.js';
import { priceText, recordText, riskText, symbolFlags } from './cells.js';
import { DaysChart, limitColumns } from './days-chart.js';

function seriesOf({ side, days, var: latestVar }: SymbolReply): LimitSeries {
  return {
    unit: logReturnUnit(percentDecimalsFor(latestVar)),
    side,
    outcomes: days.map((day) => day.return),
    ...limitColumns(days),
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

function horizonText(reply: SymbolReply): string {
  const { horizon } = reply;
  if (horizon === null) return '';
  return `Over ${horizon.days} trading days, from ${horizon.model}: VaR ${riskText(horizon.var, reply)}, ES ${riskText(horizon.es, reply)}.`;
}

/** One symbol's forecast and chart. */
export class Detail {
  private readonly chart = new DaysChart(byId('chart', HTMLElement));

  show(symbol: string, reply: SymbolReply | undefined): void {
    byId('detail', HTMLElement).hidden = symbol === '';
    fill(byId('detail-title', HTMLElement), element('bdi', '', symbol));
    fill(byId('detail-flags', HTMLElement), ...(reply ? symbolFlags(reply) : []));
    fill(
      byId('detail-forecast', HTMLElement),
      reply ? forecastText(reply) : 'This instance has no such symbol.',
    );
    fill(byId('detail-horizon', HTMLElement), reply ? horizonText(reply) : '');
    fill(byId('detail-record', HTMLElement), reply ? recordText(reply) : '');
    this.chart.show(symbol, reply && seriesOf(reply));
  }
}
