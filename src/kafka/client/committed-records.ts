export interface FetchedRecord {
  /** These two are text in a batch of the format before Kafka 0.11. */
  readonly offset: number | string;
  readonly timestamp: number | string;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly isControlRecord?: boolean;
  readonly batchContext?: { readonly producerId: string; readonly inTransaction: boolean };
}

export interface AbortedTransaction {
  readonly producerId: string;
  readonly firstOffset: string;
}

const ABORT_MARKER = 0;

/**
 * The records of a fetch that a read_committed consumer sees. The broker lists aborted transactions in the order
 * they ended; kafkajs's own filter takes that for the order they began in, and so lets aborted records through.
 */
export function committedRecords(
  records: readonly FetchedRecord[],
  aborted: readonly AbortedTransaction[],
): FetchedRecord[] {
  const notBegun = aborted.toSorted((a, b) => Number(b.firstOffset) - Number(a.firstOffset));
  const aborting = new Set<string | undefined>();
  return records.filter((record) => {
    const { offset, isControlRecord, batchContext } = record;
    if (aborted.length === 0) return !isControlRecord;
    while (notBegun.length > 0 && Number(notBegun.at(-1)?.firstOffset) <= Number(offset)) {
      aborting.add(notBegun.pop()?.producerId);
    }
    if (!isControlRecord) return !(batchContext?.inTransaction && aborting.has(batchContext.producerId));
    // A marker's key is a version and a type, two bytes each.
    if (record.key?.readInt16BE(2) === ABORT_MARKER) aborting.delete(batchContext?.producerId);
    return false;
  });
}
