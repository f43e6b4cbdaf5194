// `npm run bench:books`: the time from the last symbol's close to a book's events and stored records, by its size.
import { availableParallelism, cpus } from 'node:os';
import { packFloats, type BookUpdate } from '../src/engine/book-updates/messages.js';
import { BookRecords } from '../src/store/book-records.js';
import { seededRandom } from '../src/numerics/random.js';
import { BookEngine } from '../src/books/book-engine.js';
import { bookRulesFrom } from '../src/settings/book-rules.js';
import { loadSettings } from '../src/settings/load.js';

const WINDOW = 1000;
const FIRST_DAY = 18_000;
const CLOSES = 7;
const random = seededRandom(1);

/** One date in thirty is a holiday of its own, so that every window must be aligned. */
function residualsOf(symbol: string): BookUpdate {
  const days = Float64Array.from({ length: 1.1 * WINDOW }, (_, i) => FIRST_DAY - 1.1 * WINDOW + i)
    .filter(() => random.below(30) > 0)
    .slice(-WINDOW);
  return {
    type: 'residuals',
    symbol,
    day: FIRST_DAY,
    days: packFloats(days),
    shocks: packFloats(days.map(() => random.normal())),
  };
}

function closeOf(symbol: string, day: number): BookUpdate {
  const move = { fromDay: day - 1, logReturn: 0.01 * random.normal() };
  return {
    type: 'close',
    symbol,
    day,
    price: 100,
    move,
    forecast: { mean: 0, volatility: 0.01 + 0.01 * random.uniform() },
  };
}

async function closeTimesMs(size: number): Promise<number[]> {
  const symbols = Array.from({ length: size }, (_, i) => `S${i}`);
  const engine = new BookEngine(bookRulesFrom(loadSettings({})));
  const records = new BookRecords<null>(new Map(), new Map());
  const positions = symbols.map((symbol) => ({
    book: 'A',
    symbol,
    amount: { value: 1e6 * random.normal() },
  }));
  await engine.process({
    positions,
    inputs: symbols.map((symbol) => ({ message: residualsOf(symbol), receivedAtMs: 0 })),
  });
  const timesMs: number[] = [];
  for (let day = FIRST_DAY; day < FIRST_DAY + CLOSES; day++) {
    const inputs = symbols.map((symbol) => ({ message: closeOf(symbol, day), receivedAtMs: 0 }));
    const startMs = performance.now();
    const { events, documents } = await engine.process({ inputs });
    records.changes(documents, null);
    JSON.stringify(events);
    timesMs.push(performance.now() - startMs);
    if (!events.some((event) => event.type === 'forecast' && event.coverage === 1))
      throw new Error('the book was not valued');
  }
  return timesMs.sort((a, b) => a - b);
}

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
for (const positions of [200, 2000, 20_000]) {
  const timesMs = await closeTimesMs(positions);
  const medianMs = timesMs[CLOSES >> 1];
  console.log({
    positions,
    medianMs: Math.round(medianMs),
    slowestMs: Math.round(timesMs[CLOSES - 1]),
    microsecondsEach: Math.round((1000 * medianMs) / positions),
  });
}
