import { toNumber } from '../../../market/fields.js';
import type { Tick } from '../../../market/messages.js';
import { oversized, readMessage } from '../../../market/parse-message.js';
import { DAY_MS, epochToMs, formatTime, parseIsoTime, wallToUtcMs } from '../../../market/time.js';
import type { Line } from '../containers/lines.js';
import { rowCells } from '../csv/cells.js';
import { numberField } from '../csv/numbers.js';
import type { CsvSchema } from '../csv/schema.js';
import type { Timestamp } from '../dates/date-column.js';
import { wallMsOf } from '../dates/timestamp-columns.js';
import { malformed, type FileEnvelope } from '../file-envelope.js';
import { sourceName } from '../paths.js';
import type { ReadOptions } from '../read-options.js';
import type { RollWarnings } from './rolls.js';

/** Undefined for a time that has no offset, while there is no zone either. */
export function instantOf(stamp: Timestamp, timeZone: string): number | undefined {
  const wallMs = wallMsOf(stamp);
  if (stamp.offsetMs !== undefined) return wallMs - stamp.offsetMs;
  // By the minute, as the conversion is slow and remembers its last answer.
  const minuteMs = Math.floor(wallMs / 60_000) * 60_000;
  return timeZone === '' ? undefined : wallToUtcMs(minuteMs, timeZone) + (wallMs - minuteMs);
}

/** Times that a message could hold are passed on as they stand, which is much the quickest. */
function timeReader(
  { rows, stampCell, dates, timeZone }: CsvSchema,
  options: ReadOptions,
): (cell: string) => string | number {
  const isForeign = (cell: string): boolean => {
    const stamp = dates.read(cell);
    if (stamp === undefined || parseIsoTime(cell, 'UTC') !== undefined) return false;
    return stamp.offsetMs === undefined || epochToMs(toNumber(cell)) === undefined;
  };
  const foreign = rows.filter(({ cells }) => isForeign(stampCell(cells)));
  if (options.timeUnit === 'auto' && 2 * foreign.length <= rows.length) return (cell) => cell;
  return (cell) => {
    const stamp = dates.read(cell);
    if (stamp === undefined || (stamp.clockMs === undefined && /\D\d+\D/.test(cell))) return cell;
    const timeMs = instantOf(stamp, timeZone);
    if (timeMs === undefined) return formatTime(wallMsOf(stamp)).slice(0, -1);
    // Any other number would be taken for another unit.
    return epochToMs(timeMs) === timeMs ? timeMs : `${cell} (as ${formatTime(timeMs)})`;
  };
}

function cellAt(cells: readonly string[], column: number | undefined): string | undefined {
  return column === undefined ? undefined : (cells.at(column) ?? '');
}

export function tickReader(
  file: CsvSchema,
  options: ReadOptions,
  rollWarnings: RollWarnings,
): (lines: readonly Line[]) => FileEnvelope[] {
  const { layout, stampCell, numbers, timeZone } = file;
  const { separator, width, headerTexts } = layout;
  const source = sourceName(file.source.path);
  const { price, bid, ask, volume: size } = layout.series[0].columns;
  const figures = Object.entries({ price, size, bid, ask }).filter(
    (entry): entry is [string, number] => entry[1] !== undefined,
  );
  const { maxMessageBytes } = options;
  const timeIn = timeReader(file, options);

  const [contractReader] = file.contractReaders;
  const contracts = new Map<string, string>();

  function noteContract({ symbol, timeMs }: Tick, contract: string): void {
    const old = contracts.get(symbol) ?? contract;
    if (contract === '') return;
    if (old !== contract) rollWarnings.add(symbol, Math.floor(timeMs / DAY_MS), old, contract);
    contracts.set(symbol, contract);
  }

  function read({ line: position, text }: Line, receivedAtMs: number): FileEnvelope | undefined {
    if (text.length > maxMessageBytes)
      return { source, position, text, receivedAtMs, message: oversized(maxMessageBytes) };
    // Only a tick's trailing size may be left off.
    const cells = rowCells(text, separator, width, width - 1);
    if (cells === undefined) return undefined;
    if (typeof cells === 'string') return { source, position, text, receivedAtMs, message: malformed(cells) };
    const fields: Record<string, string | number | undefined> = {
      symbol: file.symbolOf(cells),
      time: timeIn(stampCell(cells)),
      price: cellAt(cells, price),
      size: cellAt(cells, size),
      bid: cellAt(cells, bid),
      ask: cellAt(cells, ask),
    };
    let message = numbers.mark === 'point' ? readMessage(fields, timeZone) : undefined;
    if (message === undefined || message.type === 'refusal') {
      for (const [name, column] of figures) fields[name] = numberField(cells.at(column) ?? '', numbers);
      message = readMessage(fields, timeZone);
    }
    if (contractReader && message.type === 'tick') noteContract(message, contractReader.read(cells).own);
    return { source, position, text, receivedAtMs, message, fields };
  }

  return (lines) => {
    const receivedAtMs = Date.now();
    const envelopes: FileEnvelope[] = [];
    for (const line of lines) {
      const envelope = headerTexts.includes(line.text) ? undefined : read(line, receivedAtMs);
      if (envelope !== undefined) envelopes.push(envelope);
    }
    return envelopes;
  };
}
