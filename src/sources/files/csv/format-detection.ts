// Settles how a file writes its dates and figures, reading as far ahead as that takes.
import { isAmbiguity } from '../ambiguity.js';
import { DateFormatDetector, type DateFormat } from '../dates/date-column.js';
import type { TimestampCell } from '../dates/timestamp-columns.js';
import { lineError } from '../paths.js';
import type { ReadOptions } from '../read-options.js';
import { DecimalMarkDetector } from './decimal-mark.js';
import type { NumberFormat } from './numbers.js';
import { sampleRows, type Sample, type SampleRow } from './sample.js';

export async function detectFormats(
  { source, layout, rows }: Sample,
  stampCell: TimestampCell,
  options: ReadOptions,
): Promise<{ dates: DateFormat; numbers: NumberFormat }> {
  const dateDetector = new DateFormatDetector(options);
  const decimalDetector = new DecimalMarkDetector(
    options.decimalMark,
    layout.isNative || layout.separator === ',',
  );
  const figures = new Set(
    layout.series.flatMap(({ columns }) => Object.values({ ...columns, volume: undefined })),
  );
  const keys = [...Object.values(layout.keys), layout.possibleSymbol];
  const others = Array.from({ length: layout.width }, (_, column) => column).filter(
    (column) => !figures.has(column) && !keys.includes(column),
  );

  function add(some: readonly SampleRow[]): void {
    for (const { line, cells } of some) {
      dateDetector.add(stampCell(cells), line);
      for (const column of figures) if (column !== undefined) decimalDetector.add(cells[column] ?? '', line);
    }
    if (!decimalDetector.needsOthers) return;
    for (const { cells } of some) for (const column of others) decimalDetector.addOther(cells[column] ?? '');
  }

  add(rows);
  const further = source.further();
  for (let isComplete = source.isEnded, isOver = isComplete; ;) {
    const [dates, numbers] = [dateDetector.detected(isComplete), decimalDetector.detected()];
    if (!isAmbiguity(dates) && !isAmbiguity(numbers)) {
      await further.return(undefined);
      return { dates, numbers };
    }
    const ambiguity = [dates, numbers].find(isAmbiguity);
    if (isOver && ambiguity) throw lineError(source.path, ambiguity.line, ambiguity.problem);
    const next = await further.next();
    if (next.done) [isOver, isComplete] = [true, source.isEnded || !source.isPipe];
    else add(sampleRows(next.value, layout));
  }
}
