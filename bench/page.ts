// `npm run bench:page`: how long the page's requests hold up the event loop, at 5,000 symbols and a book of 2,000.
import { availableParallelism, cpus } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { simulatedBatches } from '../pipelines/simulation.js';
import { Engine } from '../src/engine/engine.js';
import { createLog } from '../src/runtime/log.js';
import { Monitor } from '../src/present/monitor.js';
import { symbolReply, symbolsReply } from '../src/present/api/api.js';
import { bookReply, booksReply } from '../src/present/api/book-api.js';
import { FitPool } from '../src/workers/fit-pool.js';
import { seededRandom } from '../src/numerics/random.js';
import { BookEngine } from '../src/books/book-engine.js';
import { bookRulesFrom, updateRulesFrom } from '../src/settings/book-rules.js';
import { loadSettings } from '../src/settings/load.js';
import { rulesFrom } from '../src/settings/rules.js';

const SYMBOLS = 5000;
const BOOKS = 100;
const [LARGE_BOOK_POSITIONS, SMALL_BOOK_POSITIONS] = [2000, 5];
const CALLS = 100;

function clocksMs(): number[] {
  const { user, system } = process.cpuUsage();
  return [performance.now(), (user + system) / 1000];
}

/** The lesser of the two clocks leaves out the time that other programs had the processor. */
function msSince(earlier: readonly number[]): number {
  return Math.min(...clocksMs().map((ms, i) => ms - earlier[i]));
}

async function measure(title: string, calls: number, call: () => object | Promise<object>): Promise<void> {
  const longestMs = new Float64Array(calls);
  const start = clocksMs();
  for (let i = 0; i < calls; i++) {
    const reply = { text: '' };
    let turn = clocksMs();
    void Promise.resolve(call()).then((body) => (reply.text = JSON.stringify(body)));
    while (reply.text === '') {
      await nextTurn();
      longestMs[i] = Math.max(longestMs[i], msSince(turn));
      turn = clocksMs();
    }
  }
  longestMs.sort();
  const [median, worst, each] = [longestMs[calls >> 1], longestMs[calls - 1], msSince(start) / calls].map(
    (ms) => ms.toFixed(1),
  );
  console.log(`${title}: longest hold-up ${median} ms (worst call ${worst} ms), ${each} ms in all`);
}

// A reply is of one model, so the others would only lengthen the setting up.
const settings = loadSettings({ overrides: { models: ['riskmetrics'], workers: 0 } });
const pool = new FitPool(settings);
const random = seededRandom(1);
const updateRules = { ...updateRulesFrom(settings, []), isHeld: () => true };
const original = new Engine({ ...rulesFrom(settings), updateRules }, pool);
const { updates } = await original.process(simulatedBatches(1, 18_000).next().value as []);
const [{ state }] = original.symbols.values();
const symbols = Array.from({ length: SYMBOLS }, (_, i) => `S${(i * 7919) % SYMBOLS}`);
const states = symbols.map((symbol) => ({ ...structuredClone(state), symbol }));
const monitor = new Monitor(settings, pool, createLog(settings, true));
await monitor.show(new Engine(rulesFrom(settings), pool, states));
// Equal losses would need no sorting.
for (const snapshot of monitor.snapshots())
  Object.assign(snapshot, { price: snapshot.price * Math.exp(0.02 * random.normal()) });

const books = new BookEngine(bookRulesFrom(settings));
const ownShares = updates.filter(({ symbol }) => symbol === state.symbol);
const latest = ['residuals', 'close'].flatMap(
  (kind) => ownShares.findLast(({ type }) => type === kind) ?? [],
);
await books.process({
  positions: Array.from({ length: BOOKS }, (_, i) =>
    symbols
      .slice(0, i === 0 ? LARGE_BOOK_POSITIONS : SMALL_BOOK_POSITIONS)
      .map((symbol) => ({ book: `B${i}`, symbol, amount: { value: 1e6 * random.normal() } })),
  ).flat(),
  inputs: symbols
    .slice(0, LARGE_BOOK_POSITIONS)
    .flatMap((symbol) => latest.map((share) => ({ message: { ...share, symbol }, receivedAtMs: 0 }))),
});
monitor.books.show(books);

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
const table = (): Promise<object> => symbolsReply(monitor, new URLSearchParams({ limit: '50' }));
const book = (): ReturnType<typeof bookReply> => bookReply(monitor, new URLSearchParams({ book: 'B0' }));
await measure('the first /api/symbols after every symbol has closed', 1, table);
await measure('/api/symbols', CALLS, table);
await measure('/api/symbol', CALLS, () => symbolReply(monitor, new URLSearchParams({ symbol: 'S1' })));
await measure('/api/books', CALLS, () => booksReply(monitor, new URLSearchParams()));
await measure('the first /api/book after a close', 1, book);
await measure('/api/book', CALLS, book);
console.log(`That book has ${book().positionCount} positions, and a coverage of ${book().coverage}.`);
await pool.close();
