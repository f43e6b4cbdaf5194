// The lines of a file of bars, candles or returns, each as a bar or as the reason why it is none.
import { oversized } from '../../../market/parse-message.js';
import type { Day } from '../../../market/time.js';
import type { Line } from '../containers/lines.js';
import { cellsIn, rowCells } from '../csv/cells.js';
import type { Contracts } from '../csv/contract-columns.js';
import { isNumber } from '../csv/numbers.js';
import type { CsvSchema } from '../csv/schema.js';
import type { Timestamp } from '../dates/date-column.js';
import { parseTimestamp } from '../dates/timestamps.js';
import { malformed, type FileEnvelope } from '../file-envelope.js';
import { sourceName } from '../paths.js';
import type { ReadOptions } from '../read-options.js';
import type { RowCounts } from '../summary.js';
import { barIn, type BarCells } from './bar-cells.js';

export interface BarRow extends FileEnvelope, Pick<Partial<BarCells>, 'volume' | 'adjustedClose'> {
  readonly stamp?: Timestamp;
  readonly contracts?: Contracts;
  /** Whether the line is text and not data. That is an error only between rows. */
  readonly isText?: boolean;
}

/** Any other word in the place of a date, with figures beside it, is a broken row. */
const FOOTER_LABEL = /^(grand )?(total|sum|average|avg|mean|min|max|highest|lowest|count|gesamt|合计)|^\D+:/i;

export class BarRows {
  private readonly source: string;
  private readonly isUndated: boolean;
  private readonly leastWidth: number;
  private rowCount = 0;

  constructor(
    private readonly file: CsvSchema,
    private readonly options: ReadOptions,
    private readonly dayOf: (stamp: Timestamp, symbol: string) => Day,
    private readonly counts: RowCounts,
  ) {
    const { keys, series, width } = file.layout;
    const { open, volume } = series[0].columns;
    this.source = sourceName(file.source.path);
    this.isUndated = (keys.date ?? keys.time) === undefined;
    // A volume at the end may be left off where a range can show that the other cells are in their places.
    this.leastWidth = width - Number(open !== undefined && volume === width - 1);
  }

  read({ line: position, text }: Line, receivedAtMs: number): BarRow[] {
    const { separator, width, headerTexts, series } = this.file.layout;
    const { maxMessageBytes } = this.options;
    if (headerTexts.includes(text)) return [];
    const origin = { source: this.source, position, text, receivedAtMs };
    if (text.length > maxMessageBytes) return [{ ...origin, message: oversized(maxMessageBytes) }];
    const cells = rowCells(text, separator, width, this.leastWidth);
    if (cells === undefined) return [];
    if (typeof cells === 'string')
      return [{ ...origin, message: malformed(cells), isText: this.isText(cellsIn(text, separator), text) }];

    const stamp = this.file.dates.read(this.file.stampCell(cells));
    this.rowCount++;
    if (series.length > 1 && stamp !== undefined) {
      return series.flatMap(({ symbol }, index) => {
        const row = this.rowIn(cells, stamp, index);
        // Several rejections out of one line need ids of their own.
        const own = { source: `${this.source}#${symbol}`, text: JSON.stringify(row.fields) };
        return row.isSkipped ? [] : [{ ...origin, ...row, ...own }];
      });
    }
    const row = this.rowIn(cells, stamp, 0);
    const isText = stamp === undefined && !row.isSkipped && this.isText(cells, text);
    if (cells.length < width && row.message.type === 'refusal' && !row.isSkipped)
      return [
        {
          ...origin,
          message: malformed(`the row has ${cells.length} cells where the header has ${width}`),
          isText,
        },
      ];
    return [Object.assign(origin, row, { isText })];
  }

  private isText(cells: readonly string[], text: string): boolean {
    if (this.isUndated || cells.some((cell) => parseTimestamp(cell)) || /^\W*\d{4}\W\d/.test(text))
      return false;
    const label = this.file.stampCell(cells);
    const hasFigure = Object.values(this.file.layout.series[0].columns).some((column) =>
      isNumber(cells[column] ?? ''),
    );
    return hasFigure ? FOOTER_LABEL.test(label || cells[0]) : !/^\d/.test(label);
  }

  private rowIn(
    cells: readonly string[],
    stamp: Timestamp | undefined,
    index: number,
  ): BarCells & Pick<BarRow, 'stamp' | 'isSkipped' | 'contracts'> {
    const { series } = this.file.layout;
    const { symbol: named, columns } = series[index];
    const chosen = named !== undefined && series.length === 1 ? this.options.symbol : undefined;
    const symbol = chosen ?? named ?? this.file.symbolOf(cells);
    // Without dates, the rows count as days from 1970-01-02.
    const day = this.isUndated ? this.rowCount : stamp && this.dayOf(stamp, symbol);
    const bar = barIn(
      cells,
      columns,
      { symbol, day, isPercent: this.options.returnUnit === 'percent' },
      this.file,
    );
    // Of undated returns only the first may be empty, as it has no day before it. Any other is a lost day.
    const isSkipped = bar.isEmpty && (!this.isUndated || this.rowCount === 1);
    this.counts.empty += Number(isSkipped);
    this.counts.partial += Number(bar.isPartial);
    return Object.assign(bar, { stamp, isSkipped, contracts: this.file.contractReaders[index]?.read(cells) });
  }
}
