// Measures how long the page's requests hold up the event loop at 5,000 symbols. It is run by hand.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Engine } from '#src/engine/engine.js';
import { symbolReply, symbolsReply } from '#src/io/web/api.js';
import { history } from '../support/engine.ts';
import { BARS, move, served } from './served.ts';

const SYMBOLS = 5000;

function clocks() {
  const { user, system } = process.cpuUsage();
  return [performance.now(), (user + system) / 1000];
}

/** The lesser of the two clocks leaves out the time that other programs had the processor. */
function msSince(earlier) {
  return Math.min(...clocks().map((ms, i) => ms - earlier[i]));
}

async function measure(title, calls, call) {
  const longestMs = new Float64Array(calls);
  const start = clocks();
  for (let i = 0; i < calls; i++) {
    let [isDone, turn] = [false, clocks()];
    void call().then((reply) => (isDone = JSON.stringify(reply) !== ''));
    while (!isDone) {
      await nextTurn();
      longestMs[i] = Math.max(longestMs[i], msSince(turn));
      turn = clocks();
    }
  }
  longestMs.sort();
  const [median, worst, each] = [longestMs[calls >> 1], longestMs[calls - 1], msSince(start) / calls].map(
    (ms) => ms.toFixed(1),
  );
  console.log(`${title}: longest hold-up ${median} ms (worst call ${worst} ms), ${each} ms in all`);
}

const { driver, monitor, close } = await served({ after() {} });
await driver.send(history(BARS));
const { state } = driver.engine.symbols.get('X');
const states = Array.from({ length: SYMBOLS }, (_, i) => ({
  ...structuredClone(state),
  symbol: `S${(i * 7919) % SYMBOLS}`,
}));
driver.engine = new Engine(driver.engine.rules, driver.fitter, states);
await driver.send(states.flatMap(({ symbol }, i) => move(symbol, 0.03 * Math.sin(i * i))));
await monitor.show(driver.engine);

const table = () => symbolsReply(monitor, new URLSearchParams({ limit: '50' }));
await measure('the first table after every symbol has closed', 1, table);
await measure('a table', 100, table);
await measure('a chart', 100, () => symbolReply(monitor, new URLSearchParams({ symbol: 'S1' })));
close();
