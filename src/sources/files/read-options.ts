import type { Log } from '../../runtime/log.js';
import type { Settings } from '../../settings/definitions.js';
import type { INPUT_DEFINITIONS } from '../../settings/input-definitions.js';

export type InputSettings = Pick<
  Settings,
  keyof typeof INPUT_DEFINITIONS | 'timeZone' | 'market' | 'markets' | 'symbolMarkets'
>;

export interface ReadOptions extends InputSettings {
  readonly log: Log;
  /** For a file without a symbol column, in place of its name. */
  readonly symbol?: string;
  /** Passes daily rows on as they arrive, where otherwise all are read first and put in date order. */
  readonly streaming?: boolean;
  /** Whether returns come from the adjusted close, where a file has one. */
  readonly adjusting?: boolean;
  readonly onBytes?: (count: number) => void;
  /** Called for each message, or item of one, that `keepIf` leaves out. */
  readonly onFiltered?: () => void;
}

export type ByteOptions = Pick<ReadOptions, 'maxUnpackRatio' | 'maxWorkbookBytes' | 'sheet' | 'onBytes'>;

/** A file's packing and encoding, filled in as the file is read. */
export interface Container {
  readonly layers: string[];
  isWorkbook?: boolean;
  encoding?: string;
}
