import type { Break } from './calendars/exchange.js';
import type { Day } from './time.js';
import type { WEEKDAYS } from './weekday.js';

export const OPENS_ON = ['previous-calendar-day', 'previous-trading-day'] as const;

/** The zone, open and close are needed unless there is a calendar, whose exchange then gives them. */
export interface MarketDefinition {
  readonly name: string;
  readonly timeZone?: string;
  /** Local `HH:MM` or `HH:MM:SS`. An open at or after the close falls on an earlier day. */
  readonly open?: string;
  readonly close?: string;
  /** Which earlier day that is. By default it follows from the zone and the hours. */
  readonly opensOn?: (typeof OPENS_ON)[number];
  /** No ticks are due in them, but those that come still count. */
  readonly breaks?: readonly Break[];
  /** How long after the close the closing auction's print may come. */
  readonly closingAuctionSeconds?: number;
  /** Those on which a trading day ends. Monday to Friday by default. */
  readonly weekdays?: readonly (typeof WEEKDAYS)[number][];
  readonly holidays?: readonly string[];
  readonly earlyCloses?: readonly { readonly date: string; readonly close: string }[];
  /** Days that trade whatever the weekdays and holidays say, at the usual hours unless others are given. */
  readonly specialSessions?: readonly {
    readonly date: string;
    readonly open?: string;
    readonly close?: string;
  }[];
  /** Adds an exchange's holidays, early closes and weekend sessions to those above. */
  readonly calendar?: string;
  /** Days that trade, but so thinly or briefly that silence on them is no fault. */
  readonly isQuiet?: (day: Day) => boolean;
}
