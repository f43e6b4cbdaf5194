// Vendors' formats for trades. docs/inputs.md says what each was checked against.
import {
  alpacaConditions,
  finnhubConditions,
  polygonConditions,
  type SaleConditions,
} from './sale-conditions.js';
import type { TimeUnit } from './time.js';

interface FormatSettings {
  readonly ticksPath: string;
  readonly symbolPath: string;
  readonly timePath: string;
  readonly timeUnit: TimeUnit | 'auto';
  readonly pricePath: string;
  readonly bidPath: string;
  readonly askPath: string;
  readonly sizePath: string;
  readonly keepIf: readonly string[];
  readonly errorIf: readonly string[];
  readonly readyIf: readonly string[];
}

export interface FeedFormat extends FormatSettings {
  readonly saleConditions?: SaleConditions;
}

const PRESETS = {
  alpaca: {
    symbolPath: 'S',
    timePath: 't',
    pricePath: 'p',
    sizePath: 's',
    keepIf: ['T=t'],
    errorIf: ['T=error'],
    readyIf: ['msg=authenticated'],
    saleConditions: alpacaConditions,
  },
  binance: {
    // A combined stream wraps each event in `data`.
    ticksPath: 'data|$',
    symbolPath: 's',
    timePath: 'T',
    pricePath: 'p',
    sizePath: 'q',
    keepIf: ['e=trade|aggTrade'],
    errorIf: ['msg|error.msg'],
  },
  coinbase: {
    symbolPath: 'product_id',
    timePath: 'time',
    pricePath: 'price',
    sizePath: 'size|last_size',
    keepIf: ['type=match|last_match|ticker'],
    errorIf: ['type=error'],
  },
  finnhub: {
    ticksPath: 'data',
    symbolPath: 's',
    timePath: 't',
    pricePath: 'p',
    sizePath: 'v',
    keepIf: ['$.type=trade'],
    errorIf: ['$.type=error'],
    saleConditions: finnhubConditions,
  },
  polygon: {
    symbolPath: 'sym|pair',
    timePath: 't',
    pricePath: 'p',
    sizePath: 's',
    keepIf: ['ev=T|XT'],
    errorIf: ['ev=status', 'status=auth_failed|error'],
    readyIf: ['status=auth_success'],
    saleConditions: polygonConditions,
  },
} satisfies Record<string, Partial<FeedFormat>>;

export type PresetName = keyof typeof PRESETS;
export const PRESET_NAMES = Object.keys(PRESETS) as PresetName[];

export type FeedSettings = FormatSettings & { readonly preset: PresetName | 'none' };

const OWN_FORMAT: FormatSettings = {
  ticksPath: '',
  symbolPath: 'symbol',
  timePath: 'time',
  timeUnit: 'auto',
  pricePath: 'price',
  bidPath: 'bid',
  askPath: 'ask',
  sizePath: 'size',
  keepIf: [],
  errorIf: [],
  readyIf: [],
};

/** The preset with the settings that are given on top of it. Undefined if messages are tailwatch's own. */
export function feedFormatOf(settings: FeedSettings): FeedFormat | undefined {
  const given = (Object.keys(OWN_FORMAT) as (keyof FormatSettings)[]).filter(
    (name) => settings[name].length > 0 && !(name === 'timeUnit' && settings.timeUnit === 'auto'),
  );
  if (settings.preset === 'none' && given.every((name) => name === 'readyIf')) return undefined;
  return {
    ...OWN_FORMAT,
    ...(settings.preset !== 'none' && PRESETS[settings.preset]),
    ...(given.includes('bidPath') && { pricePath: '' }),
    ...Object.fromEntries(given.map((name) => [name, settings[name]])),
  };
}
