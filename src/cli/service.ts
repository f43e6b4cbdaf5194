import { InputError } from '../errors.js';
import { Monitor } from '../present/monitor.js';
import { serve } from '../present/api/server.js';
import { FitPool } from '../workers/fit-pool.js';
import type { Invocation } from './flags.js';

export interface Service {
  readonly fitter: FitPool;
  readonly monitor: Monitor;
  /** Aborted by SIGTERM or SIGINT. */
  readonly stop: AbortSignal;
}

interface ServiceOptions {
  /** Whether to go on without the page and metrics if their port is taken. */
  readonly isPortOptional?: boolean;
}

/** Runs the work with worker threads, a web server and a way to stop, and takes them down afterwards. */
export async function withService(
  { settings, log }: Invocation,
  { isPortOptional }: ServiceOptions,
  work: (service: Service) => Promise<void>,
): Promise<void> {
  const stopping = new AbortController();
  // The handlers stay: under npm, one Ctrl-C arrives twice.
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => stopping.abort());
  stopping.signal.addEventListener('abort', () => log.info('stopping'));

  const fitter = new FitPool({ ...settings, isBackground: settings.brokers.length > 0 });
  const monitor = new Monitor(settings, fitter, log);
  const server = await serve(monitor).catch((error: unknown) => {
    if (!isPortOptional || !(error instanceof InputError)) throw error;
    log.warn(`${error.message}; going on without metrics`);
  });
  if (server) log.info({ url: server.url }, `serving ${server.url}/ and ${server.url}/metrics`);
  try {
    await work({ fitter, monitor, stop: stopping.signal });
  } finally {
    monitor.warnings.flush();
    server?.close();
    await fitter.close();
  }
}
