// What columns are called, in the common languages. Within a role, an earlier name wins over a later one.

const NAMES = {
  symbol: `symbol ticker symbols tickers sym tic ric pair instrument productid instrumentid stocksymbol tickersymbol
    tradingsymbol tscode stockcode secid simbolo symbole sembol тикер 股票代码 证券代码 代码 股票代號 證券代號 銘柄コード 종목코드`,
  /** These may be anything, and count as the symbol only where they tell one day's rows apart. */
  label: `code name stock security asset company index coin currency isin wkn id permno series variable
    nombre nom nome nazwa 名称 股票名称 銘柄名 종목명`,
  date: `date tradedate tradingdate tradingday datadate pricedate observationdate asofdate businessdate dates day dt
    dtyyyymmdd yyyymmdd timeperiod datum handelstag fecha data dato seance tarih tanggal ngay paivamaara дата
    日期 交易日期 交易日 日付 日付け 年月日 날짜 일자`,
  time: `time timestamp datetime opentime timeopen starttime gmttime utctime localtime timeutc datetimeutc tradetime
    unix unixtime unixtimestamp epoch ts snappedat zeit uhrzeit zeitstempel hora heure ora orario czas godzina tijd
    tid saat время 时间 交易时间 時間 時刻 日時 시간`,
  open: `open openprice opening openingprice priceopen pxopen first eröffnung eroeffnung eröffn eröffnungskurs erster
    apertura abertura ouverture ouv premier otwarcie openingskoers öppen öppning öppningskurs açılış pembukaan
    открытие откр 开盘价 开盘 開盤價 開盤 開市 始値 시가`,
  high: `high highprice highest pricehigh pxhigh dayhigh max maximum hoch tageshoch höchst höchstkurs máximo máxima
    alto massimo plushaut haut najwyższy maks hoog hoogste högst högsta yüksek tertinggi максимум макс
    最高价 最高 最高價 高 高値 고가`,
  low: `low lowprice lowest pricelow pxlow daylow min minimum tief tagestief tiefst tiefstkurs mínimo mínima bajo
    plusbas bas najniższy laag laagste lägst lägsta düşük terendah минимум мин 最低价 最低 最低價 低 安値 저가`,
  close: `close closeprice closing closingprice closelast closep priceclose pxlast pxclose officialclose settle settlement
    settlementprice schluss schlusskurs cierre preciodecierre fechamento fecho clôture fermeture chiusura zamknięcie
    slot slotkoers stängning stängningskurs slutkurs kapanış penutupan закрытие закр 收盘价 收盘 收盤價 收盤 收市 終値 종가`,
  adjustedClose: `adjclose adjustedclose closeadj closeadjusted adjusted adjcloseprice adjustedcloseprice
    adjustedclosingprice adjprice adjustedprice adjschluss bereinigterschlusskurs cierreajustado cierreajus
    fechamentoajustado clôtureajustée chiusuraaggiustata 复权收盘价 调整后收盘价 調整後終値 수정종가`,
  price: `price last lastprice tradeprice lasttrade ltp px prc unitprice navpershare mid midprice nav value obsvalue rate level indexvalue
    kurs zuletzt letzter preis último precio preço valor cours dernier prix prezzo ostatnio cena koers laatste
    senaste şimdi fiyat terakhir цена 价格 最新价 成交价 價格 価格 현재가`,
  bid: 'bid bidprice bestbid geld geldkurs 买价',
  ask: 'ask askprice bestask offer brief briefkurs 卖价',
  volume: `volume vol tickvol tickvolume totalvolume pxvolume sharestraded totaltradedquantity size quantity qty
    volumen stück stücke stuecke umsatz volumi wolumen wol volym hacim hac объём 成交量 成交股數 交易量 出来高 거래량`,
  logReturn: 'logreturn logreturns logret lnreturn logrendite',
  /** Never read: they may be simple returns or log returns. They show that a column holds no prices. */
  change: 'return returns ret dailyreturn simplereturn change pctchange chg rendite var es pnl yield',
};

export type Role = keyof typeof NAMES;

/** Without case, accents, spaces or punctuation. */
export function folded(name: string): string {
  return name
    .toLowerCase()
    .normalize('NFKD')
    .replaceAll('ł', 'l')
    .replaceAll('ı', 'i')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

interface Meaning {
  readonly role: Role;
  readonly rank: number;
}

const MEANINGS = new Map(
  (Object.keys(NAMES) as Role[]).flatMap((role) =>
    NAMES[role].split(/\s+/).map((name, rank): [string, Meaning] => [folded(name), { role, rank }]),
  ),
);
const MOST_NAME_CHARACTERS = 80;
/** A unit in brackets, or a leading number, as in "Close (USD)" and "4. close". */
const DECORATION = /[([（][^)\]）]*[)\]）]|^\d+[a-z]?\.\s/g;

/** In brackets, these make it another figure, as in "Close (Prev)". */
const OTHER_FIGURE = /[([（]\s*(prev|prior|yest|vortag|change|chg|avg|average|52)/i;

/** Beside another column of figures, such a name may be a turnover or a holding's worth. */
export function isVague(name: string): boolean {
  return /^(value|valor|rate|level)$/.test(folded(name.replace(DECORATION, '')));
}

export function meaningOf(name: string): Meaning | undefined {
  if (name.length > MOST_NAME_CHARACTERS) return undefined;
  // "Close %" is no close.
  if (name.includes('%')) return { role: 'change', rank: 0 };
  const whole = MEANINGS.get(folded(name));
  return whole ?? (OTHER_FIGURE.test(name) ? undefined : MEANINGS.get(folded(name.replace(DECORATION, ''))));
}

export function roleOf(name: string): Role | undefined {
  return meaningOf(name)?.role;
}
