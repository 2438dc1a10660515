import { format } from 'node:util';
import { pino, type Logger } from 'pino';

/** One JSON object a line, on standard output. */
export function createLogger(level: string): Logger {
  // A log that cannot be written, on a full disk or a closed pipe, must not stop the service.
  const destination = pino.destination({ sync: true, maxLength: 1024 ** 2 }).on('error', () => {});
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, formatters, timestamp: pino.stdTimeFunctions.isoTime }, destination);
}

/** Libraries print their warnings as plain text, which a collector of JSON logs cannot read. This logs them instead. */
export function captureConsole(level: string): void {
  const log = createLogger(level);
  console.log = console.info = (...parts: unknown[]) => log.info(format(...parts));
  console.warn = (...parts: unknown[]) => log.warn(format(...parts));
  console.error = (...parts: unknown[]) => log.error(format(...parts));
  process.removeAllListeners('warning').on('warning', (warning) => log.warn({ err: warning }, warning.message));
}
