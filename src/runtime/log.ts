import { pino, type Logger } from 'pino';

export type Log = Logger;

/** Logs to standard error: JSON lines for a collector, and the bare message for a person at a terminal. */
export function createLog(
  settings: { logLevel: string; saslPassword: string },
  plain = process.stderr.isTTY,
): Log {
  // No code logs the password, but a library's error might quote what it sent.
  const secret = JSON.stringify(settings.saslPassword).slice(1, -1);
  const censor = (line: string): string =>
    secret === ''
      ? line
      : line.replace(
          /"msg":".*/,
          (message) => `"msg":"${message.slice(7, -2).replaceAll(secret, '[secret]')}"}`,
        );

  function write(line: string): void {
    if (!plain) return void process.stderr.write(censor(line));
    const { level, msg } = JSON.parse(censor(line)) as { level: string; msg: string };
    const clearLine = process.stderr.isTTY ? '\r\x1b[K' : '';
    process.stderr.write(
      `${clearLine}${level === 'info' ? '' : `${level === 'warn' ? 'warning' : level}: `}${msg}\n`,
    );
  }

  return pino(
    {
      level: settings.logLevel,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    { write },
  );
}
