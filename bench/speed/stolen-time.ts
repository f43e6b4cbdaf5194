import { existsSync, readFileSync } from 'node:fs';

/** Linux's first line has user, nice, system, idle, iowait, irq, softirq and steal (proc_stat(5)). */
const STAT = '/proc/stat';
const STEAL = 7;

function ticksByUse(): number[] {
  if (!existsSync(STAT)) return [];
  return readFileSync(STAT, 'utf8')
    .split(/\s+/, STEAL + 2)
    .slice(1)
    .map(Number);
}

/** Gives the share of the cores' time since now that a virtual machine's host has kept for others. NaN if unknown. */
export function watchStolenTime(): () => number {
  const before = ticksByUse();
  return () => {
    const spent = ticksByUse().map((ticks, i) => ticks - before[i]);
    return spent[STEAL] / spent.reduce((sum, ticks) => sum + ticks, 0);
  };
}
