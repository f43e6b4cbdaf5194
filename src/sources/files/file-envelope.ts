import type { Fields } from '../../market/fields.js';
import type { Envelope, Refusal } from '../../market/messages.js';
import type { CsvKind } from './csv/csv-layout.js';

export interface RecordEnvelope extends Envelope {
  /** A row that the engine does not get. It still counts in the resume marks, so that they do not depend on what is skipped. */
  readonly isSkipped?: boolean;
  /** The text that identifies it in the resume marks, if that is not its own. */
  readonly markedText?: string;
}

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
