import type { Day } from '../time.js';

/** A pause in the trading day, as local times. */
export interface Break {
  readonly from: string;
  readonly to: string;
}

export interface EarlyClose {
  readonly day: Day;
  readonly close: string;
}

/** An exchange's hours and calendar. Times are local. The lists of a year may hold weekends and other years' days. */
export interface Exchange {
  /** Its market's name, then the others that it is known by. All are in lower case. */
  readonly names: readonly string[];
  readonly timeZone: string;
  readonly open: string;
  readonly close: string;
  /** What differed before a day. */
  readonly formerHours?: { readonly before: Day; readonly open?: string; readonly close?: string };
  readonly breaks?: readonly Break[];
  readonly closingAuctionSeconds?: number;
  /** When after the close the auction ends unless it is extended, on an exchange that reports other trades around it. */
  readonly usualAuctionSeconds?: { readonly from: number; readonly to: number };
  /** Whether a trade just after the close is taken for the auction's print if its size shows it to be. */
  readonly findsAuctionBySize?: boolean;
  /** Outside these years the lists below are not asked for. With no last year, the rules go on. */
  readonly firstYear: number;
  readonly lastYear?: number;
  holidaysIn(year: number): readonly Day[];
  earlyClosesIn?(year: number): readonly EarlyClose[];
  /** Days that trade, but so thinly or briefly that silence on them is no fault. */
  quietDaysIn?(year: number): readonly Day[];
  readonly weekendSessions?: readonly Day[];
}
