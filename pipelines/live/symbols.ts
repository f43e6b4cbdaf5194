// One partition of the input, through the symbols' engine.
import { pipe, type Observable } from 'rxjs';
import { Engine } from '../../src/engine/engine.js';
import { InputError } from '../../src/errors.js';
import { homePartitioner, OutgoingRecords } from '../../src/kafka/client/client.js';
import { KafkaStore, type Cursor } from '../../src/kafka/kafka-store.js';
import { PartitionInput } from '../../src/kafka/partition-input.js';
import { takeOverState } from '../../src/kafka/stored-state.js';
import type { Envelope } from '../../src/market/messages.js';
import { isMonitored } from '../../src/present/monitor.js';
import { catchUpCloses, quietCloses } from '../../src/sources/close-messages.js';
import { Checkpointer } from '../../src/store/checkpointer.js';
import { restorePaced } from '../../src/store/restore.js';
import { CommitPace } from '../stages/commit-pace.js';
import { commitSlices } from '../stages/commit-slices.js';
import { symbols } from '../stages/processors.js';
import { pull } from '../stages/pull.js';
import { commit, publish, step, type Committed, type Processor } from '../stages/stages.js';
import type { Attempt, TaskBatch } from './task.js';

/** A breach is not committed at once, as a commit for each batch would make a backlog grow, and the next breach later. */
const BREACH_COMMIT_MS = 100;
/** Each sends the books its window of some ten kilobytes. */
const CATCH_UPS_PER_COMMIT = 500;
/** Far more than the workers get through from one batch to the next, and only a few milliseconds' work. */
const SYMBOLS_REFITTED_PER_BATCH = 100;

/** The next offset to read, and what gives it its meaning. */
interface PartitionCursor extends Cursor {
  readonly inputTopic: string;
  readonly group: string;
  readonly partitions: number;
}

interface SymbolBatch extends TaskBatch {
  readonly envelopes: Envelope[];
}

function checkCursor(stored: PartitionCursor, current: PartitionCursor, stateTopic: string): void {
  const name = (['inputTopic', 'group', 'partitions'] as const).find(
    (each) => stored[each] !== current[each],
  );
  if (name === undefined) return;
  throw new InputError(
    `the state in ${stateTopic} was made with ${name} ${stored[name]}, not ${current[name]}; use a state topic of its own for each`,
  );
}

/** The fetches, cut into commits, with the `close` messages that the books and the clock call for. */
async function* batchesOf(
  input: PartitionInput,
  engine: Engine,
  start: Cursor,
  { writer, settings, stop }: Attempt,
): AsyncGenerator<SymbolBatch> {
  for (const closes = catchUpCloses(engine); closes.length > 0 && !stop.aborted;)
    yield { envelopes: closes.splice(0, CATCH_UPS_PER_COMMIT), cursor: start };

  for await (const { envelopes, nextOffset, endOffset, hasMore, caughtUpMs } of input.fetches(stop)) {
    const slices = commitSlices(envelopes.splice(0), engine);
    for (const [i, slice] of slices.entries()) {
      if (i > 0 && stop.aborted) return;
      const cursor = { ...start, offset: slices.at(i + 1)?.[0].position ?? nextOffset };
      yield { envelopes: slice, cursor, endOffset, hasMore: hasMore && slices.length === 1 };
    }
    if (!hasMore) engine.warmUp();
    const closes = caughtUpMs === undefined ? [] : quietCloses(engine, caughtUpMs);
    if (closes.length === 0) continue;
    // In the log they stand behind any tick that has arrived meanwhile, and a replay meets them at the same place.
    if (settings.writeCloses)
      await writer.appendToInput(
        closes.map(({ message, text }) => ({ key: message.symbol ?? null, value: text })),
      );
    else
      for (const slice of commitSlices(closes, engine))
        yield { envelopes: slice, cursor: { ...start, offset: nextOffset } };
  }
}

function paced(engine: Engine): Processor<SymbolBatch> {
  return {
    ...symbols(engine),
    step({ envelopes }) {
      // Not straight after the close that calls for them, which other partitions are still busy with.
      engine.startFits(SYMBOLS_REFITTED_PER_BATCH);
      // Emptied, so that a fetch's objects do not outlive its step.
      return engine.step(envelopes.splice(0));
    },
  };
}

export async function symbolsPipeline(attempt: Attempt): Promise<Observable<Committed<TaskBatch>>> {
  const { settings, reader, writer, rules, fitter, monitor, log, partitionCount, stop } = attempt;
  const { inputTopic, group } = settings;
  const { partition } = reader;
  const {
    states,
    formerNames,
    cursor: stored,
  } = await takeOverState(attempt, stop, restorePaced<PartitionCursor>);
  const offset = stored?.offset ?? (await reader.startOffset(inputTopic));
  const cursor = { offset, inputTopic, group, partitions: partitionCount };
  if (stored) checkCursor(stored, cursor, settings.stateTopic);
  stop.throwIfAborted();

  const checkpointer = new Checkpointer(states);
  const homeOf = homePartitioner(partitionCount);
  const placement = { partition, partitionCount, homeOf, mayWriteInput: settings.writeCloses };
  const engine = new Engine(rules, fitter, states, { formerNames, placement });
  attempt.onEnd(() => engine.discard());
  attempt.onHide(() => monitor.drop(engine));
  await monitor.show(engine, placement);
  monitor.metrics.restores.inc();
  log.info(`partition ${partition}: restored ${states.length} symbols, reading from offset ${offset}`);

  const input = new PartitionInput(attempt, offset, {
    onFiltered: () => monitor.metrics.filtered.inc(),
    onLost: (offsets) => monitor.metrics.lostInput.inc(offsets),
  });
  const updates = rules.updateRules?.destination;
  const store = new KafkaStore(writer, {
    topics: { events: settings.eventsTopic, rejected: settings.rejectedTopic, updates },
    cursor,
    isKept: isMonitored,
    recordsOf(changes, reached) {
      const records = new OutgoingRecords();
      checkpointer.write(changes.symbols?.touched ?? [], reached, records, changes.symbols?.names);
      return records;
    },
  });
  return pull(
    batchesOf(input, engine, cursor, attempt),
    pipe(step(paced(engine), new CommitPace(BREACH_COMMIT_MS)), commit<SymbolBatch>(store), publish(monitor)),
  );
}
