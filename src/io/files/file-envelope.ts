import type { Fields } from '../../market/fields.js';
import type { Refusal } from '../../market/messages.js';
import type { RecordEnvelope } from '../store/resume.js';
import type { CsvKind } from './csv-layout.js';

export interface FileEnvelope extends RecordEnvelope {
  /** A CSV row's cells, or a feed's values, as the fields of a message. */
  readonly fields?: Fields;
}

export interface FileBatch {
  readonly kind: CsvKind | 'json';
  readonly envelopes: readonly FileEnvelope[];
  /** The same, with the rows that were skipped in their places. */
  readonly records?: readonly FileEnvelope[];
}

export function malformed(detail: string): Refusal {
  return { type: 'refusal', reason: 'malformed', detail };
}
