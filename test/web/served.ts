// A real engine and server in this process, with prices under the test's control.
import { createLog } from '#src/runtime/log.js';
import { Monitor } from '#src/present/monitor.js';
import { serve } from '#src/present/api/server.js';
import { BookDriver } from '../support/books.ts';
import { dateAfter, simulatedBars } from '../support/data.ts';
import { Driver, ticksOn } from '../support/engine.ts';

export const BARS = simulatedBars(300);
export const LAST = BARS[299];
export const TODAY = dateAfter(LAST.date, 1);

export const HOSTILE = [
  '<img src=x onerror=alert(1)>',
  '</script><script>alert(1)</script>',
  '<!--',
  'a"b',
  "a'b",
  'CL=F',
  'BRK.B',
  '__proto__',
  'constructor',
  '..',
  'a/b',
  'a&side=short#x',
  '%41+ ?',
  '&lt;$&',
  'תל אביב',
];

/** A tick of today at this log return from the last close. */
export const move = (symbol, logReturn) => ticksOn(TODAY, [LAST.close * Math.exp(logReturn)], symbol);

export async function served(context, options = {}, { books: held = undefined } = {}) {
  const driver = new Driver({ logLevel: 'silent', port: 0, jumpFraction: 10, ...options });
  const books = held && new BookDriver(held, {}, driver);
  const pool = { unfinished: 0, crashes: 0 };
  const monitor = new Monitor(driver.settings, pool, createLog(driver.settings));
  monitor.health = { notReady: () => undefined, unhealthy: () => undefined };
  await monitor.show(driver.engine);
  if (books) monitor.books.show(books.engine);
  const showBooks = (events) => (monitor.books.committed(books.result, books.result.events), events);
  const server = await serve(monitor);
  context.after(() => server.close());
  return {
    driver,
    monitor,
    url: server.url,
    close: server.close,
    /** With books, these are their events. */
    async send(...messages) {
      const events = await (books ?? driver).send(...messages);
      await monitor.committed(driver.result, driver.result.events);
      return books ? showBooks(events) : events;
    },
    hold: (positions) => books.hold(positions).then(showBooks),
    wait: (seconds) => books.wait(seconds).then(showBooks),
    async api(route, parameters = {}) {
      return (await fetch(`${server.url}/api/${route}?${new URLSearchParams(parameters)}`)).json();
    },
  };
}
