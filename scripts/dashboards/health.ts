import { board, chart, metric, RED_FROM_ONE, stat } from './parts.js';

const rate = (name: string): string => `rate(${metric(`${name}_total`)}[$__rate_interval])`;
const inRange = (name: string): string => `sum(increase(${metric(`${name}_total`)}[$__range]))`;
const scraped = 'up{job=${job:doublequote}}';

export const health = board(
  'health',
  'engine health',
  [],
  [
    stat(
      {
        title: 'Instances down or not ready',
        expr: `count(${scraped}) - (sum(${metric('ready')}) or vector(0))`,
        colours: RED_FROM_ONE,
      },
      '/readyz says why one is not ready.',
    ),
    stat(
      { title: 'Ticks a second', expr: `sum(${rate('ticks')})`, unit: 'short', decimals: 1 },
      'Accepted, or outside trading hours.',
    ),
    stat(
      { title: 'Lag', expr: `sum(${metric('input_lag')})`, unit: 'short' },
      'Offsets of the input topic that are not read yet.',
    ),
    stat(
      { title: 'Fits waiting', expr: `sum(${metric('refit_queue')})` },
      'A close waits for a fit that is due.',
    ),
    stat(
      {
        title: 'Symbols on a wrong partition',
        expr: `sum(${metric('misplaced_symbols')})`,
        colours: RED_FROM_ONE,
      },
      'If such a symbol is on two partitions, its figures are wrong.',
    ),
    stat(
      { title: 'Input lost to retention', expr: inRange('lost_input'), colours: RED_FROM_ONE },
      'Offsets deleted before they were read, in the time shown.',
    ),
    chart('Ticks a second', 'Those that were not rejected.', 'short', {
      '{{status}}': `sum by (status) (${rate('ticks')})`,
    }),
    chart('Lag by partition', 'In offsets, as of the last fetch.', 'short', {
      '{{partition}}': `max by (partition) (${metric('input_lag')})`,
    }),
    chart('Rejections a second', 'Each is kept on the rejected topic.', 'short', {
      '{{reason}}': `sum by (reason) (${rate('rejected')})`,
    }),
    chart('Silence in trading hours', 'Time since the last tick; 0 while the market is shut.', 's', {
      '{{market}}': `min by (market) (${metric('feed_silence_seconds')})`,
    }),
    chart('Refit queue', 'Fits that are waiting or running.', 'short', {
      '{{instance}}': metric('refit_queue'),
    }),
    chart('Days closed a second', 'Ticks wait while history is loaded.', 'short', {
      live: `sum(${rate('bars')})`,
      history: `sum(${rate('history_bars')})`,
    }),
    chart(
      'Commits and recoveries a second',
      'A restore follows each start, rebalance or failed commit.',
      'short',
      {
        commits: `sum(${rate('commits')})`,
        restores: `sum(${rate('restores')})`,
        'partition failures': `sum(${rate('partition_failures')})`,
        'worker crashes': `sum(${rate('worker_crashes')})`,
      },
    ),
    chart('Memory', 'Resident.', 'bytes', { '{{instance}}': metric('resident_memory_bytes') }),
  ],
);
