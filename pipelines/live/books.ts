// The book updates of every partition, and the positions, through the books' engine.
import { pipe, type Observable } from 'rxjs';
import { BookEngine } from '../../src/books/book-engine.js';
import type { Position } from '../../src/books/positions.js';
import { InputError } from '../../src/errors.js';
import { bookBatches, type BookCursor, type KafkaBookBatch } from '../../src/kafka/book-input.js';
import { updateRecord } from '../../src/kafka/book-update-records.js';
import { OutgoingRecords } from '../../src/kafka/client/client.js';
import { KafkaStore } from '../../src/kafka/kafka-store.js';
import { PositionsInput } from '../../src/kafka/positions-input.js';
import { takeOverState } from '../../src/kafka/stored-state.js';
import { bookRulesFrom, bookTopicsOf } from '../../src/settings/book-rules.js';
import { BookClock } from '../../src/sources/book-clock.js';
import { BookRecords } from '../../src/store/book-records.js';
import { books } from '../stages/processors.js';
import { pull } from '../stages/pull.js';
import { awaiting, commit, publish, step, type Committed } from '../stages/stages.js';
import type { Attempt, TaskBatch } from './task.js';

export interface BookSource {
  readonly positions: readonly Position[];
  /** Of the positions' topic; 0 if there is none. */
  readonly positionsPartitions: number;
}

export async function booksPipeline(
  attempt: Attempt,
  { positions, positionsPartitions }: BookSource,
): Promise<Observable<Committed<TaskBatch>>> {
  const { client, settings, reader, writer, monitor, log, stop } = attempt;
  const { positionsTopic } = settings;
  const topics = bookTopicsOf(settings);
  const documents = new Map<string, unknown>();
  const records = await takeOverState(
    attempt,
    stop,
    (stored) => new BookRecords<BookCursor>(stored, documents),
  );
  const { cursor } = records;
  if (cursor !== undefined && cursor.sharesTopic !== topics.updates)
    throw new InputError(
      `the state in ${topics.state} was made with sharesTopic ${cursor.sharesTopic}, not ${topics.updates}`,
    );
  const offset = cursor?.offset ?? (await reader.startOffset(topics.updates));
  stop.throwIfAborted();

  const engine = new BookEngine(bookRulesFrom(settings), documents);
  documents.clear();
  attempt.onHide(() => monitor.books.drop(engine));
  monitor.books.show(engine);
  log.info(`the books: restored ${engine.runners.size}, reading from offset ${offset}`);

  const reportedOffsets = cursor?.positionsTopic === positionsTopic ? cursor.positionsOffsets : [];
  const positionsInput = new PositionsInput(client, positionsTopic, positionsPartitions, reportedOffsets);
  attempt.onEnd(() => void positionsInput.close());
  const store = new KafkaStore(writer, {
    topics: { events: topics.events },
    cursor,
    recordsOf: (changes, reached) =>
      new OutgoingRecords(records.changes(changes.books?.documents ?? new Map(), reached as BookCursor)),
  });
  const clock = new BookClock(engine);
  return pull(
    bookBatches(attempt, offset, positions, positionsInput, stop),
    pipe(
      step<KafkaBookBatch>(books(engine)),
      commit<KafkaBookBatch>(store),
      publish(monitor),
      // In the log they stand behind any close that has come meanwhile, and a replay meets them at the same place.
      awaiting(({ batch }) => writer.appendToInput(clock.dueMessages(batch.caughtUpMs).map(updateRecord))),
    ),
  );
}
